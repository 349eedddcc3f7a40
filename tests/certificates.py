"""The area that a certificate's widths enclose, as third parties quote the ORC's formula."""

import numpy as np


def measured_area(sail):
    """A mainsail's area by the ORC's trapezia, which put each width at its true height."""
    p, e, quarter, half, three_quarter, upper, head = sail.values()
    h2 = p / 2 + (half - e / 2) * e / p
    h1 = h2 / 2 + (quarter - (e + half) / 2) * (e - half) / h2
    h3 = (h2 + p) / 2 + (three_quarter - half / 2) * half / (p - h2)
    h4 = (h3 + p) / 2 + (upper - three_quarter / 2) * three_quarter / (p - h3)
    widths = np.array([e, quarter, half, three_quarter, upper, head])
    return np.diff([0, h1, h2, h3, h4, p]) @ (widths[1:] + widths[:-1]) / 2
