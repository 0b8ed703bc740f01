"""The simulated shoppers whom a visitor to the demo can shop as. Each has a history with one brand."""

from typing import NamedTuple


class Persona(NamedTuple):
    label: str
    session_id: str
    brand: str
    queries: tuple[str, ...]


PERSONAS = (
    Persona(
        "Bargain hunter",
        "simulated-bargain-hunter",
        "Pellam",
        ("pellam headphones", "pellam keyboard", "pellam charger", "pellam mouse", "pellam speaker"),
    ),
    Persona(
        "Gamer",
        "simulated-gamer",
        "Brakken",
        ("gaming headset", "gaming keyboard", "gaming mouse", "controller", "gaming monitor"),
    ),
    Persona(
        "Music lover",
        "simulated-music-lover",
        "Ovrell",
        ("studio headphones", "premium speaker", "premium earbuds", "microphone"),
    ),
    Persona(
        "Runner",
        "simulated-runner",
        "Tembra",
        ("sport headphones", "tembra earbuds", "waterproof speaker", "tembra speaker"),
    ),
)
