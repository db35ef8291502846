"""Several spectra as one."""

from collections.abc import Sequence

import numpy as np

from catalog.common.limits import MAX_EIGENVALUES, check_limit
from catalog.spectra.spectrum import Cleaning, Source, Spectrum


def union(spectra: Sequence[Spectrum]) -> Spectrum:
    """All their eigenvalues, with all their cautions. One estimate makes the whole an estimate."""
    if len(spectra) == 1:
        return spectra[0]
    check_limit(sum(map(len, spectra)), MAX_EIGENVALUES, "eigenvalues", "Keep those near the hull.")
    sources = [spectrum.source for spectrum in spectra]
    source = Source(
        kind="union",
        files=tuple(file for source in sources for file in source.files),
        details={
            "parts": [{"id": s.id, "kind": s.source.kind} | s.source.details for s in spectra]
        },
        is_estimate=any(source.is_estimate for source in sources),
        is_enclosure=any(source.is_enclosure for source in sources),
        cautions=tuple(dict.fromkeys(text for source in sources for text in source.cautions)),
    )
    cleanings = [spectrum.cleaning for spectrum in spectra]
    cleaning = Cleaning(
        given=sum(spectrum.cleaning.given or len(spectrum) for spectrum in spectra),
        noise=max(cleaning.noise for cleaning in cleanings),
        zeroed=sum(cleaning.zeroed for cleaning in cleanings),
        zeroed_height=max(cleaning.zeroed_height for cleaning in cleanings),
        moved_to_axis=sum(cleaning.moved_to_axis for cleaning in cleanings),
        dropped_unstable=sum(cleaning.dropped_unstable for cleaning in cleanings),
        removed=tuple(dict.fromkeys(box for cleaning in cleanings for box in cleaning.boxes)),
    )
    return Spectrum(np.concatenate([s.eigenvalues for s in spectra]), None, source, cleaning)
