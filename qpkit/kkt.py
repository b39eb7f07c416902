"""The Newton system, at the path where the first release had it."""

from qpkit._numerics.kkt import NewtonSystem

__all__ = ["NewtonSystem"]
