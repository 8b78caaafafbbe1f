export { interceptName } from "../../boost/coefficients";
