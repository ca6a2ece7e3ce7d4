"""What grooved thrust bearings and grooved journals have in common, besides their oil."""

from typing import Literal

GroovedMember = Literal["stationary", "rotating"]
"""Whether the grooves stand still or turn with the rotor. Either way, they are cut so as to pump inward."""
