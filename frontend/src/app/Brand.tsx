export function Brand() {
  return (
    <span class="brand">
      <img src={`${import.meta.env.BASE_URL}favicon.svg`} alt="" width={26} height={26} />
      leakweb
    </span>
  );
}
