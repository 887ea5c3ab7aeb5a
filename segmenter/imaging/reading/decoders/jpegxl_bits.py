"""The fields of a JPEG XL codestream, which are packed with their lowest bit first."""

Forms = tuple[tuple[int, int], ...]
"""The four ways in which a number may be stored: an offset, and how many bits are added to it."""
Field = tuple[int, int]
"""A value, and its length in bits."""
_SHORT_FORMS: Forms = (0, 0), (1, 4), (17, 8)
_LONG_BITS = 64


class Bits:
    def __init__(self, content: bytes, place: int = 0) -> None:
        self._content = content
        self.place = place

    def take(self, count: int = 1) -> int:
        start, end = self.place, self.place + count
        if end > 8 * len(self._content):
            raise ValueError("its header is cut off")
        self.place = end
        return int.from_bytes(self._content[start // 8 : (end + 7) // 8], "little") >> start % 8 & (1 << count) - 1

    def number(self, forms: Forms) -> int:
        offset, count = forms[self.take(2)]
        return offset + self.take(count)

    def long_number(self) -> int:
        """Read the standard's U64."""
        form = self.take(2)
        if form < len(_SHORT_FORMS):
            offset, count = _SHORT_FORMS[form]
            return offset + self.take(count)
        value, length = self.take(12), 12
        while length < _LONG_BITS and self.take():
            value |= self.take(min(8, _LONG_BITS - length)) << length
            length += 8
        return value

    def scaled_number(self, exponent_bits: int) -> int:
        """Read zero, or a power of two and what is added to it."""
        if not self.take():
            return 0
        exponent = self.take(exponent_bits)
        return (1 << exponent) + self.take(exponent)

    def coordinates(self, count: int, forms: Forms) -> tuple[float, ...]:
        """The lowest bit is the sign."""
        packed = [self.number(forms) for _ in range(count)]
        return tuple((-(one + 1) // 2 if one % 2 else one // 2) / 1e6 for one in packed)


def packed(fields: list[Field]) -> bytes:
    """Join fields, and fill the last byte with zeros."""
    total = place = 0
    for value, length in fields:
        total |= value << place
        place += length
    return total.to_bytes((place + 7) // 8, "little")
