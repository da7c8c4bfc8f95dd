"""Coefficient rings: Z, GF(p) and GF(p^s). Elements are ints or tuples of ints."""

import random
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import gmpy2

Element = Any
Residues = tuple[int, ...]


class Arithmetic(ABC):
    """What evaluating a polynomial asks of a commutative ring."""

    zero: Element
    one: Element

    @abstractmethod
    def add(self, a: Element, b: Element) -> Element: ...

    @abstractmethod
    def mul(self, a: Element, b: Element) -> Element: ...

    @abstractmethod
    def scale(self, a: Element, n: int) -> Element:
        """The integer multiple n*a."""

    def sub(self, a: Element, b: Element) -> Element:
        return self.add(a, self.scale(b, -1))

    def power(self, a: Element, n: int) -> Element:
        result = self.one
        for bit in bin(n)[2:]:
            result = self.mul(result, result)
            if bit == "1":
                result = self.mul(result, a)
        return result


class Ring(Arithmetic):
    """A ring that operands can have their coefficients in."""

    characteristic: int
    degree = 1  # over the prime field

    @abstractmethod
    def __contains__(self, a: object) -> bool: ...

    @abstractmethod
    def ratio(self, multiple: Element, a: Element) -> int | None:
        """The integer n with multiple == n*a, if there is one. `a` is not zero."""

    @abstractmethod
    def lift(self, a: Element, base: int) -> int:
        """An integer standing for `a`; an extension's generator becomes `base`."""

    @abstractmethod
    def lower(self, n: int, base: int) -> Element:
        """The element that a sum of products of two lifts stands for."""

    def lifting_base(self, terms: int) -> int:
        """The paper's B = T s q^2: no digit carries in a sum of `terms` products of lifts."""
        return terms * self.degree * self.characteristic**2


class Integers(Ring):
    characteristic, zero, one = 0, 0, 1

    def __repr__(self) -> str:
        return "Z"

    def __contains__(self, a: object) -> bool:
        return isinstance(a, int)

    def add(self, a: int, b: int) -> int:
        return a + b

    def mul(self, a: int, b: int) -> int:
        return a * b

    def scale(self, a: int, n: int) -> int:
        return a * n

    def ratio(self, multiple: int, a: int) -> int | None:
        quotient, remainder = gmpy2.f_divmod(multiple, a)
        return None if remainder else int(quotient)

    def lift(self, a: int, base: int) -> int:
        return a

    def lower(self, n: int, base: int) -> int:
        return n


INTEGERS = Integers()


class PrimeField(Ring):
    zero, one = 0, 1

    def __init__(self, prime: int) -> None:
        self.characteristic = prime

    def __repr__(self) -> str:
        return f"GF({self.characteristic})"

    def __contains__(self, a: object) -> bool:
        return isinstance(a, int) and 0 <= a < self.characteristic

    def add(self, a: int, b: int) -> int:
        return (a + b) % self.characteristic

    def mul(self, a: int, b: int) -> int:
        return a * b % self.characteristic

    def scale(self, a: int, n: int) -> int:
        return a * n % self.characteristic

    def power(self, a: int, n: int) -> int:
        return int(gmpy2.powmod(a, n, self.characteristic))

    def ratio(self, multiple: int, a: int) -> int:
        return self.mul(multiple, int(gmpy2.invert(a, self.characteristic)))

    def lift(self, a: int, base: int) -> int:
        return a

    def lower(self, n: int, base: int) -> int:
        return n % self.characteristic

    def random_element(self, rng: random.Random) -> int:
        return rng.randrange(self.characteristic)


class ExtensionField(Ring):
    """GF(p)[Y] modulo a monic polynomial; a field when that polynomial is irreducible."""

    def __init__(self, prime: int, modulus: Residues) -> None:
        self.characteristic = prime
        self.modulus = modulus
        self.degree = len(modulus) - 1
        self.zero = (0,) * self.degree
        self.one = (1, *self.zero[1:])
        self._slot_bits = (2 * self.degree * prime**2).bit_length()
        # Y^s, ..., Y^(2s-2), reduced and packed: reduction is then one linear combination.
        self._high_powers = []
        power = [*self.zero[1:], 1]
        for _ in range(self.degree - 1):
            power = [(c - power[-1] * m) % prime for c, m in zip([0, *power[:-1]], modulus)]
            self._high_powers.append(self._pack(power))

    def __repr__(self) -> str:
        return f"GF({self.characteristic}^{self.degree})"

    def __contains__(self, a: object) -> bool:
        return (
            isinstance(a, tuple)
            and len(a) == self.degree
            and all(isinstance(c, int) and 0 <= c < self.characteristic for c in a)
        )

    def add(self, a: Residues, b: Residues) -> Residues:
        return tuple([(x + y) % self.characteristic for x, y in zip(a, b)])

    def mul(self, a: Residues, b: Residues) -> Residues:
        return self._reduce(gmpy2.unpack(self._pack(a) * self._pack(b), self._slot_bits))

    def scale(self, a: Residues, n: int) -> Residues:
        return tuple([x * n % self.characteristic for x in a])

    def ratio(self, multiple: Residues, a: Residues) -> int | None:
        top, bottom = next((m, c) for m, c in zip(multiple, a) if c)
        n = PrimeField(self.characteristic).ratio(top, bottom)
        return n if self.scale(a, n) == multiple else None

    def lift(self, a: Residues, base: int) -> int:
        n = 0
        for c in reversed(a):
            n = n * base + c
        return n

    def lower(self, n: int, base: int) -> Residues:
        digits = []
        for _ in range(2 * self.degree - 1):
            n, digit = gmpy2.f_divmod(n, base)
            digits.append(digit % self.characteristic)
        return self._reduce(digits)

    def random_element(self, rng: random.Random) -> Residues:
        return tuple(rng.randrange(self.characteristic) for _ in range(self.degree))

    def _pack(self, coefficients: Sequence[int]) -> Any:
        return gmpy2.pack(list(coefficients), self._slot_bits)

    def _reduce(self, coefficients: list[int]) -> Residues:
        prime, degree = self.characteristic, self.degree
        packed = self._pack(coefficients[:degree])
        for c, power in zip(coefficients[degree:], self._high_powers):
            packed += c % prime * power
        reduced = [int(c) % prime for c in gmpy2.unpack(packed, self._slot_bits)]
        return (*reduced, *self.zero[len(reduced) :])
