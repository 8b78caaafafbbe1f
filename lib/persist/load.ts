export * from "../models/load";
