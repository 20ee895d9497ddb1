"""The thresholds that decide a result, each with its reason. Sizes are on standardised channels."""

FLOOR = 1e-10
"""Residuals below this are round-off."""

CIRCLE_MARGIN = 1e-6
"""A root this close to the unit circle is on it. Round-off moves a double root by about 1e-8."""

HANKEL_TOLERANCE = 1e-9
"""A state whose Hankel singular value is below this share of the gain is round-off, and is dropped."""

DELAY_TOLERANCE = 1e-9
"""A direction in which D is below this share of the gain is zero to round-off, so it is a delay."""

STABLE_RADIUS = 1.0 - 1e-6
"""The largest pole that a fit may keep: the nearest to the unit circle that is not on it."""

EXACT_CANCELLATION = 1e-11
"""The Hankel tolerance when W is built from H and G1. It is below ``FLOOR``, so H stays exact."""

ROUNDING_EXCESS = 8.0
"""A variance up to this multiple of one rounding's is put down to rounding, often done twice."""

ROUNDING_SLACK = 5.0
"""Below ``LEAST_NOISE``, a residual within this factor of the least counts as no worse."""

PERTURBATION_STEP = 1e-4
"""A perturbed model lies this many standard deviations from its estimate, so that changes are linear."""

SURE_DEVIATIONS = 2.2
"""Standard errors between the estimate and a zero on the circle, for a verdict. It is above the
usual 1.96 because the nearest point of a whole circle is tested."""

POOR_CONDITIONING = 0.02
"""Below this conditioning, H magnifies errors in y1 some fifty times or more."""
