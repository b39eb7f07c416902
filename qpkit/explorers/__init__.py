"""The course's live pictures. Each takes a problem, or the name of one, and its controls' starting values."""

from qpkit.explorers._animation import Animation
from qpkit.explorers._barrier_run import barrier_run
from qpkit.explorers._bounds import family, g_function, majorant, majorant_copies
from qpkit.explorers._comparison import comparison
from qpkit.explorers._controls import choice, log_slider, slider, switch
from qpkit.explorers._convergence import convergence
from qpkit.explorers._directions import directions, predictor_corrector, target_and_gap
from qpkit.explorers._entropy import entropy
from qpkit.explorers._explorer import Explorer
from qpkit.explorers._geometry import barrier_contours, convexity, newton_step, optimality
from qpkit.explorers._minorants import minorant, minorant_line
from qpkit.explorers._paths import central_path, powered_path, weighted_path
from qpkit.explorers._pictures import picture
from qpkit.explorers._races import race, race_methods
from qpkit.explorers._rerun_panel import RerunPanel
from qpkit.explorers._reruns import iterations_against_n, rerun
from qpkit.explorers._weights import barrier_weights, mean_and_variance, weighted_bounds

__all__ = [
    "Animation",
    "Explorer",
    "RerunPanel",
    "barrier_contours",
    "barrier_run",
    "barrier_weights",
    "central_path",
    "choice",
    "comparison",
    "convergence",
    "convexity",
    "directions",
    "entropy",
    "family",
    "g_function",
    "iterations_against_n",
    "log_slider",
    "majorant",
    "majorant_copies",
    "mean_and_variance",
    "minorant",
    "minorant_line",
    "newton_step",
    "optimality",
    "picture",
    "powered_path",
    "predictor_corrector",
    "race",
    "race_methods",
    "rerun",
    "slider",
    "switch",
    "target_and_gap",
    "weighted_bounds",
    "weighted_path",
]
