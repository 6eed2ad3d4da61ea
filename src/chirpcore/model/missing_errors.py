"""Points with no error bar are kept, as a group whose scatter is fitted."""

import numpy as np

from chirpcore.model.arrays import Array
from chirpcore.model.bands import NO_ERRORS, with_suffix

_FEWEST_WITHOUT_ERRORS = 5  # a group has its own offset and scatter, so fewer points would say nothing


def with_guessed_errors(
    time: Array, value: Array, error: Array, group: Array, usable: Array, is_limit: Array
) -> tuple[Array, Array, list[str]]:
    """The errors, the groups, and any warning. The first guess is the scatter between neighbours.

    A limit has no error bar of its own, and takes that of its group's detections.
    """
    if not (lacks := usable & (np.isnan(error) | (error == 0))).any():
        return error, group, []
    error, is_guessed = error.copy(), np.zeros(len(error), dtype=bool)
    for label in np.unique(group[lacks]):
        is_detected = usable & (group == label) & ~is_limit
        rows, limits = np.flatnonzero(lacks & is_detected), lacks & (group == label) & is_limit
        steps = np.abs(np.diff(value[rows[np.lexsort((value[rows], time[rows]))]]))
        stated = error[is_detected & (error > 0)]
        if len(rows) >= _FEWEST_WITHOUT_ERRORS and steps.any():
            error[rows], is_guessed[rows] = np.median(steps[steps > 0]), True
            error[limits], is_guessed[limits] = error[rows[0]], len(rows) > len(stated)
        if len(stated) >= max(len(rows), 1) or (len(stated) and not is_guessed[rows].any()):
            error[limits] = np.median(stated)
    if not is_guessed.any():
        return error, group, []
    warning = (
        f"{np.sum(is_guessed & ~is_limit)} points have no error bar. They were kept in groups marked '{NO_ERRORS}', "
        "whose scatter is always fitted. If the errors are in another column, name it with --error-column."
    )
    return error, with_suffix(group, np.where(is_guessed, NO_ERRORS, "")), [warning]
