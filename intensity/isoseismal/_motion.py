"""The peak ground motion that goes with an intensity class."""

from dataclasses import dataclass

from intensity.errors import Message
from intensity.isoseismal._checks import check_bounds

CAUTION = Message(
    "Do not rely on this range: it held only %(third)s of the accelerations observed at intensity III, "
    "and %(fourth)s at IV.",
    third="53%",
    fourth="62%",
)
_STRONGEST_FOR_ACCELERATION = 5


@dataclass(frozen=True)
class GroundMotion:
    """Kawasumi's acceleration of one component, whose `validity` ends at V, and Muramatsu's velocity."""

    intensity: float
    acceleration_low_gal: float
    acceleration_high_gal: float
    velocity_low_cm_s: float
    velocity_high_cm_s: float
    validity: str


def ground_motion(intensity: float) -> GroundMotion:
    """`intensity` is the number of a class before 1996, whose whole span the ranges cover."""
    check_bounds(intensity=intensity)
    scale = 10 ** (0.5 * intensity)
    validity = "within" if intensity <= _STRONGEST_FOR_ACCELERATION else "outside"
    return GroundMotion(intensity, 0.253 * scale, 0.800 * scale, 0.04 * scale, 0.13 * scale, validity)


def cautions_for(motion: GroundMotion) -> list[Message]:
    beyond = [Message("The relation for acceleration holds only up to intensity V.")]
    return [CAUTION, *(beyond if motion.validity == "outside" else [])]
