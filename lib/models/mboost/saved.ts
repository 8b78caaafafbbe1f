export { restore } from "../../boost/saved";
