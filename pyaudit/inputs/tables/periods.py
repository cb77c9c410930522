"""What period a cell can stand for, in the spellings of agencies and programs."""

import re
import unicodedata
from datetime import date
from functools import cache
from typing import NamedTuple

from pyaudit.inputs.grid import Cell

PER_YEAR = {"annual": 1, "half-yearly": 2, "quarterly": 4, "monthly": 12}
DAY, NUMBER = "daily", "number"
FIRST_YEAR, LAST_YEAR = 1000, 2500

# A month is any start of these, of three letters or more. The first language that has it wins.
_MONTHS = """
january february march april may june july august september october november december
januar februar marz april mai juni juli august september oktober november dezember
janner feber maerz april mai juni juli august september oktober november dezember
janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro
januari februari maart april mei juni juli augustus setiembre oktober november december
januari februari marts april maj juni juli augusti september oktober november desember
styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien
leden unor brezen duben kveten cerven cervenec srpen zari rijen listopad prosinec
ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie
tammikuu helmikuu maaliskuu huhtikuu toukokuu kesakuu heinakuu elokuu syyskuu lokakuu marraskuu
joulukuu
январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь
"""
_MARKERS = {
    word: unit
    for unit, words in {
        "quarterly": "q qtr qr qu quarter quartal vj vierteljahr t tr trim trimestre k kv kvartal"
        " kvt kw kwartaal kwartal кв квартал",
        "monthly": "m mm month monat mois mes",
        "half-yearly": "s h hy hj half halbjahr sem semester semestre",
        "weekly": "w wk week woche semaine",
    }.items()
    for word in words.split()
}
_FILLERS = re.compile(
    r"st|nd|rd|th|er|e|eme|o|a|de|del|of|y|yr|fy|jj|year|annual|p|r|г|[年月日]|"
    r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_TIME = re.compile(
    r"(.{6,}?)[t ,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?"
    r"(?:([-+]\d\d):?(\d\d)?|[a-z]{1,4})?"
)
SECONDS = "seconds since 1970"
_EXCEL, UNIX = date(1899, 12, 30).toordinal(), date(1970, 1, 1).toordinal()


class Period(NamedTuple):
    unit: str
    """A key of ``PER_YEAR``, or ``DAY``, or ``NUMBER`` for what only counts."""
    ordinal: float
    """Periods since the year 0, or Python's ordinal of the day."""
    time: float = 0.0
    """The time of day, in days."""
    short: bool = False
    """Whether the year had two digits, so that its century is open."""

    @property
    def year(self) -> int:
        if self.unit == DAY:
            return date.fromordinal(int(self.ordinal)).year
        return int(self.ordinal) // PER_YEAR[self.unit]

    def moved(self, years: int) -> "Period":
        if self.unit != DAY:
            return self._replace(ordinal=self.ordinal + years * PER_YEAR[self.unit])
        day = date.fromordinal(int(self.ordinal))
        first = date(day.year + years, day.month, 1)
        return self._replace(ordinal=first.toordinal() + day.day - 1)

    def days(self) -> tuple[float, float]:
        """The first and the last day."""
        if self.unit not in PER_YEAR:
            return self.ordinal, self.ordinal
        months = 12 // PER_YEAR[self.unit]
        start, end = (divmod(int(self.ordinal + k) * months, 12) for k in (0, 1))
        return date(start[0], start[1] + 1, 1).toordinal(), date(
            end[0], end[1] + 1, 1
        ).toordinal() - 1

    def __str__(self) -> str:
        if self.unit == NUMBER:
            return f"{self.ordinal:.12g}"
        if self.unit == DAY:
            return date.fromordinal(int(self.ordinal)).isoformat()
        year, part = divmod(int(self.ordinal), PER_YEAR[self.unit])
        suffix = {"half-yearly": f"H{part + 1}", "quarterly": f"Q{part + 1}", "annual": ""}
        return f"{year}{suffix.get(self.unit, f'-{part + 1:02}')}"


Readings = dict[str, Period | None]


def spell(cell: Cell) -> dict[str, Period]:
    """The cell's period in each style that can read it. The style "" holds whatever the style."""
    found = _number(cell) if isinstance(cell, float) else _text(cell) if len(cell) < 50 else {}
    return {style: period for style, period in found.items() if period}


def part_of_year(cell: Cell) -> tuple[str, int] | None:
    """The unit and the number of a month or quarter that has no year, such as ``Feb`` or ``Q2``."""
    period = spell(f"2000 {cell}").get("") if isinstance(cell, str) else None
    if not period or PER_YEAR.get(period.unit, 1) == 1:
        return None
    return period.unit, int(period.ordinal) % PER_YEAR[period.unit] + 1


def _year(digits: str) -> int | None:
    if len(digits) == 2:
        return 2000 + int(digits)
    return int(digits) if len(digits) == 4 and FIRST_YEAR <= int(digits) <= LAST_YEAR else None


def _part(unit: str, digits: str, part: float) -> Period | None:
    year, short = _year(digits), len(digits) == 2
    if year and unit == "weekly":
        first = date.fromisocalendar(year, 1, 1).toordinal()
        return Period(DAY, first + 7 * (part - 1)) if 1 <= part <= 53 else None
    if not year or not 1 <= part <= PER_YEAR[unit]:
        return None
    return Period(unit, year * PER_YEAR[unit] + part - 1, short=short)


def _day(year: str, month: str | int, day: str) -> Period | None:
    try:
        ordinal = date(_year(year) or 0, int(month), int(day)).toordinal()
    except (ValueError, OverflowError):
        return None
    return Period(DAY, ordinal, short=len(year) == 2)


def _number(value: float) -> Readings:
    found: Readings = {NUMBER: Period(NUMBER, value)}
    if not 1 <= value < 5e9:
        return found
    digits, fraction = str(int(value)), value % 1
    if len(digits) == 4:
        for unit in ("quarterly", "monthly"):  # 1990.25 and 1990.083
            position = fraction * PER_YEAR[unit]
            if abs(position - round(position)) < 0.005 * PER_YEAR[unit]:
                found[f"{unit} fraction"] = _part(unit, digits, round(position) + 1)
    if len(digits) in (2, 4):
        for unit, scale in (("quarterly", 10), ("monthly", 100)):  # 1990.2, 1990.02 and 90.2
            if abs(fraction * scale - round(fraction * scale)) < 1e-6:
                found[unit] = _part(unit, digits, round(fraction * scale))
    if fraction:
        if value < 13 and abs(fraction * 1e4 - round(fraction * 1e4)) < 1e-6:  # 02.1990
            for unit in ("quarterly", "monthly"):
                found[f"{unit}, year last"] = _part(unit, f"{fraction * 1e4:04.0f}", int(value))
    elif len(digits) == 4:
        found[""] = _part("annual", digits, 1)
    elif len(digits) in (5, 6):
        for unit in ("quarterly", "monthly"):  # 19902 and 199012
            found[unit] = _part(unit, digits[:4], int(digits[4:]))
        if len(digits) == 6:
            found["year first"] = _day(digits[:2], digits[2:4], digits[4:])
    elif len(digits) in (7, 8):
        digits = digits.zfill(8)
        found["year first"] = _day(digits[:4], digits[4:6], digits[6:])
        found["month first"] = _day(digits[4:], digits[:2], digits[2:4])
        found["day first"] = _day(digits[4:], digits[2:4], digits[:2])
    if 10_000 <= value < 80_000:
        found["Excel's day numbers"] = Period(DAY, _EXCEL + int(value), fraction)
    elif 600_000 <= value < 800_000:
        found["MATLAB's day numbers"] = Period(DAY, int(value) - 366, fraction)
    elif value >= 1e8:
        found[SECONDS] = Period(DAY, UNIX + value // 86400, value % 86400 / 86400)
    return found


@cache
def _month(word: str) -> int | None:
    if word in ("mrz", "mrt"):
        return 3
    names = _MONTHS.split()
    for start in range(0, len(names) if len(word) >= 3 else 0, 12):
        language = names[start : start + 12]
        if word in language:
            return language.index(word) + 1
        found = [k + 1 for k, name in enumerate(language) if name.startswith(word)]
        if len(found) == 1:
            return found[0]
    return None


def _text(cell: str) -> Readings:
    if len(cell) == 10 and cell[4] == cell[7] == "-":
        return {"": _day(cell[:4], cell[5:7], cell[8:]) if cell[:4].isdigit() else None}
    if not cell.isascii():
        cell = re.sub("[¹²³⁰-⁹]", "", cell)  # footnotes
        cell = "".join(
            c for c in unicodedata.normalize("NFKD", cell) if not unicodedata.combining(c)
        )
    text = re.sub(
        r"^[x_](?=\d)|\[.*\]|\.\.+$| \d/$|\((est|prel|prov).*\)", "", cell.lower()
    ).strip()
    if (
        ":" in text
        and (clock := _TIME.fullmatch(text))
        and len(re.findall(r"\d+|[a-z]+", clock[1])) > 2
    ):
        hour = int(clock[2]) % 12 + 12 * (clock[5] == "pm") if clock[5] else int(clock[2])
        minutes = 60 * (hour - int(clock[6] or 0)) + int(clock[3]) + float(clock[4] or 0) / 60
        return {s: p and p._replace(time=minutes / 1440) for s, p in _text(clock[1]).items()}
    numbers, months, units = [], [], set()
    for token in re.findall(r"[0-9]+|[^\W\d_]+", text):
        if token[0] <= "9":
            numbers.append(token)
        elif token in _ROMAN:
            numbers.append(str(_ROMAN.index(token) + 1))
        elif token in _MARKERS:
            units.add(_MARKERS[token])
        elif token[:-1] in _ROMAN[:4] and token[-1] in "qt":  # IVQ 2014
            numbers.append(str(_ROMAN.index(token[:-1]) + 1))
        elif _FILLERS.fullmatch(token):
            continue
        elif month := _month(token):
            months.append(month)
        else:
            return {}
    if months:
        return {} if units else _with_month(numbers, months)
    if len(numbers) == 3 and units <= {"monthly"}:
        a, b, c = numbers
        if len(a) == 4:
            return {"": _day(a, b, c)}
        return {
            "month first": _day(c, a, b),
            "day first": _day(c, b, a),
            "year first": _day(a, b, c),
        }
    if len(numbers) == 2 and len(units) <= 1:
        return _with_year(numbers[0], numbers[1], units.pop() if units else None)
    if len(numbers) == 1 and len(numbers[0]) >= 4 and not units and not re.search("[.,%]", text):
        return {style: p for style, p in _number(float(numbers[0])).items() if style != NUMBER}
    return {}


def _with_month(numbers: list[str], months: list[int]) -> Readings:
    if len(numbers) == 1 and len(months) <= 2:  # Jan-Mar 1990 is dated by its end
        return {"": _part("monthly", numbers[0], months[-1])}
    if len(numbers) != 2 or len(months) > 1:
        return {}
    a, b = numbers
    last, first = _day(b, months[0], a), _day(a, months[0], b)
    return (
        {"": last or first} if 4 in (len(a), len(b)) else {"day first": last, "year first": first}
    )


def _with_year(a: str, b: str, unit: str | None) -> Readings:
    found: Readings = {}
    for year, part, suffix in ((a, b, ""), (b, a, ", year last")):
        if len(part) > 2:
            continue
        if not unit:
            for guess in ("quarterly", "monthly", "half-yearly", "weekly"):
                found[guess + suffix] = _part(guess, year, int(part))
        elif len(year) == 4 and (unit, int(part)) in (("monthly", 13), ("quarterly", 5)):
            found[""] = _part("annual", year, 1)  # the BLS's annual average
        else:
            found["" if len(year) == 4 else unit + suffix] = _part(unit, year, int(part))
    if not unit and len(a) == 4 and b in (str(int(a) + 1), str(int(a) + 1)[2:]):
        found["years that overlap"] = _part("annual", a, 1)  # 1990/91
    return found
