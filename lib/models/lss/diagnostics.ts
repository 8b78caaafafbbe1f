import { at } from "../../arrays";
import { riseOfRisk } from "../../boost/path";
import { formatNumber } from "../../text/format";
import type { Warn } from "../../warnings";
import type { JointFit } from "./joint-fit";

/** Tells where the fit in view suffers from the units of the response or from its step length. */
export function diagnose(fit: JointFit, warn: Warn): void {
  const { family, stabilization, path, total, nu, offsets, givenOffsets, fellBack } = fit.parts;
  const stabilise = 'set stabilization to "MAD" or "L2"';
  const rise = riseOfRisk(path, total);
  if (rise) {
    const advice = stabilization === "none" ? `, or ${stabilise}` : "";
    warn("RISK_ROSE", `${rise} Use a smaller nu${advice}.`);
  }
  if (fellBack) {
    warn(
      "MAD_ZERO",
      'Over half of a gradient was tied, so that its MAD was 0; "L2" stabilised those updates.',
    );
  }
  if (at(fit.parameters, 0).link !== "identity") return;

  // An update takes mu the share nu / sigma^2 of the way to its fit.
  const scale = Math.exp(at(offsets, 1));
  const reach = (at(nu, 0) * Math.max(100, at(fit.counts, 0))) / scale ** 2;
  if (stabilization === "none" && reach < 0.1) {
    const slow = `With sigma near ${formatNumber(scale, 3)}, mu barely moves`;
    warn("RISK_STALLED", `${slow}. Rescale the response, or ${stabilise}.`);
  }
  if (family === "StudentTLSS" && scale > 10 && givenOffsets.subarray(0, 2).every(Number.isNaN)) {
    warn(
      "OFFSET_DOUBTFUL",
      `The offset of mu was sought with sigma = 1, but sigma is near ${formatNumber(scale, 3)}. Rescale the response, or give offsets.`,
    );
  }
}
