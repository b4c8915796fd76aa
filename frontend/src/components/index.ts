export * from "./forms";
export * from "./Icon";
export * from "./layout";
export * from "./Question";
export * from "./states";
export * from "./Table";
