export * from "./Contained";
export * from "./forms";
export * from "./Icon";
export * from "./layout";
export * from "./Pager";
export * from "./Question";
export * from "./states";
export * from "./Table";
