"""Settings and figures of N. Fehn, W. A. Wall and M. Kronbichler, arXiv:1806.03095 (2018)."""
from __future__ import annotations

from validate.runner import Settings

CREDIT = "Fehn, Wall and Kronbichler (2018), arXiv:1806.03095"

SETTINGS: Settings = {
    "time.adaptive": "false",
    "space.quadrature": "three_halves",
    "compressible.scheme": "rkc73",
    "compressible.courant": 0.5,
    "compressible.diffusion": 0.02,
    "incompressible.order": 2,
    "incompressible.courant": 0.125,
    "incompressible.upwind": 1,
    "incompressible.penalty": "projection",
    "incompressible.divergence_penalty": 1,
    "incompressible.continuity_penalty": 1,
    "incompressible.substeps": 0,
    "incompressible.tolerance": 1e-6,
}

# Compressible Taylor-Green: by degree, the first level and the steps on each level from it.
STEPS = {
    2: (3, [1585, 3170, 6339, 12677, 25353, 50706]),
    3: (3, [2912, 5823, 11645, 23289, 46577]),
    5: (3, [6264, 12528, 25055, 50109]),
    7: (3, [10376, 20752, 41503, 83005]),
    11: (3, [20439, 40878, 81755]),
    15: (2, [16274, 32547, 65093]),
}

# The largest stable Courant numbers, by model and degree.
TAYLOR_GREEN_COURANT = {"compressible": {2: 0.68, 3: 0.74, 5: 0.76, 7: 0.72},
                        "incompressible": {3: 0.21, 7: 0.19}}
CHANNEL_COURANT = {"compressible": {3: 1.6, 7: 1.3}, "incompressible": {3: 1.7, 7: 1.8}}

# Core-hours of Taylor-Green at degree 7 on 4^3 cells, by tolerance and by Mach number.
TOLERANCE_COSTS = {1e-2: 0.028, 1e-3: 0.039, 1e-6: 0.064}
MACH_COSTS = {0.3: 0.060, 0.2: 0.082, 0.1: 0.15}

# Core-hours per flow-through time of the channel at degree 3, by friction Reynolds number.
CHANNEL_COSTS = {180: {"compressible": 0.099, "incompressible": 0.012},
                 950: {"compressible": 2.1, "incompressible": 0.53}}
