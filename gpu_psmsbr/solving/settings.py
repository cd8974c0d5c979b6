"""The checked options of one solve."""

from dataclasses import dataclass

from gpu_psmsbr.model import validation
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_GENERATIONS, MAX_POPULATION, MAX_THREADS

ALGORITHMS = ("anneal", "paper")


@dataclass(frozen=True, kw_only=True)
class PaperSettings:
    """For `algorithm="paper"`, whose M is `population`.

    It runs until at least `maxgen` generations have passed, the last `maxt` of them without improvement.
    `p_m` is the chance that a route outside the best fifth is mutated.
    """

    maxgen: int = 1000
    maxt: int = 200
    p_m: float = 0.01

    def __post_init__(self) -> None:
        vars(self).update(
            maxgen=validation.whole_number(self.maxgen, "maxgen", most=MAX_GENERATIONS),
            maxt=validation.whole_number(self.maxt, "maxt", most=MAX_GENERATIONS),
            p_m=validation.number(self.p_m, "p_m", most=1),
        )


@dataclass(frozen=True, kw_only=True)
class Settings:
    algorithm: str = "anneal"
    time_limit: float | None = None
    generations: int | None = None
    population: int | None = None
    seed: int = 0
    threads: int | None = None
    paper: PaperSettings | None = None
    is_default_population: bool = False

    def __post_init__(self) -> None:
        if self.algorithm not in ALGORITHMS:
            raise InputError(f"algorithm must be one of {', '.join(ALGORITHMS)}, not {self.algorithm!r}")
        if self.paper is not None and not isinstance(self.paper, PaperSettings):
            raise InputError(f"paper must be a PaperSettings, not a {type(self.paper).__name__}")
        if self.paper is not None and self.algorithm != "paper":
            raise InputError('maxgen, maxt and p_m apply only to the algorithm "paper"')
        if self.time_limit is not None:
            vars(self)["time_limit"] = validation.positive_number(self.time_limit, "time_limit")
        vars(self)["seed"] = validation.whole_number(self.seed, "seed", most=2**63 - 1)
        bounds = {"generations": (0, MAX_GENERATIONS), "population": (1, MAX_POPULATION), "threads": (1, MAX_THREADS)}
        for name, (least, most) in bounds.items():
            if (value := getattr(self, name)) is not None:
                vars(self)[name] = validation.whole_number(value, name, least=least, most=most)
