"""The exact numbers of working states, for the polynomial and the survival signature."""

from collections.abc import Sequence
from math import prod

from netrel._compiled.model import exact_model
from netrel._network.network import Network
from netrel._network.question import Question
from netrel._runtime.budget import CallBudget

ADVICE = "use reliability, or compile with rtol, which give bounds on a wide network"
# The share of the progress bar that compiling takes. Counting is the larger part.
_COMPILE_SHARE = 0.1


def working_counts(
    network: Network, question: Question, types: list[int], budget: CallBudget
) -> tuple[int, ...]:
    """In how many ways the network works, for each number of components of each type that are up.

    `types` has a number from 0 up for each component. The counts are a flattened table with an axis
    for each type.
    """
    model = exact_model(network, question, budget.part(0, _COMPILE_SHARE))
    with budget.limits(_COMPILE_SHARE, 1) as limits:
        primes, remainders = zip(*model._core.counts(types, limits.core), strict=True)
    return _from_remainders(primes, remainders, budget)


def _from_remainders(
    primes: Sequence[int], remainders: Sequence[Sequence[int]], budget: CallBudget
) -> tuple[int, ...]:
    """The counts, from a row of their remainders for each prime, by the Chinese remainder theorem.

    A count can be nearly 2^n, so the core works modulo small primes. It
    takes enough of them that their product exceeds every count, and only one number below that
    product has a given set of remainders.

    To find it, take for each prime a basis number that is 1 modulo that prime and 0 modulo the
    others. The sum of the remainders times their basis numbers then has all the right remainders.
    For the primes 3 and 5 the basis is 10 and 6, so the remainders 2 and 3 give
    2 * 10 + 3 * 6 = 38, which is 8 modulo 15:

    >>> _from_remainders([3, 5], [[2], [3]], CallBudget(None, None, None, False))
    (8,)
    """
    modulus = prod(primes)
    basis = [(others := modulus // prime) * pow(others, -1, prime) for prime in primes]
    counts = []
    for remainders_of_count in zip(*remainders, strict=True):
        counts.append(sum(map(int.__mul__, remainders_of_count, basis)) % modulus)
        budget.check()
    return tuple(counts)
