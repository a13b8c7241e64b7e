"""The column names that pgrasp recognises, in English and German."""

import re
import unicodedata

# For each role, groups of names from the most to the least telling.
_NAMES = {
    "id": (
        "id areaid unitid gebietid gebietsid",
        "plz plz5 postcode postleitzahl postalcode zip zipcode",
        "code kennung nummer nr gebietsnummer schluessel",
    ),
    "households": (
        "households household haushalte haushalt hh anzahlhaushalte numberofhouseholds",
        "weight weights gewicht demand bedarf",
        "inhabitants population einwohner einwohnerzahl bevoelkerung",
    ),
    "quality": (
        "quality qualitaet qualitat qualityclass qualitaetsklasse guete gueteklasse",
        "logisticsindex logistikindex class klasse",
    ),
    "x": ("x xcoord xcoordinate xkoordinate easting rechtswert ostwert",),
    "y": ("y ycoord ycoordinate ykoordinate northing hochwert nordwert",),
    "lon": ("lon lng long longitude laengengrad langengrad laenge geografischelaenge",),
    "lat": ("lat latitude breitengrad breite geografischebreite",),
    "company": (
        "company companies corporation unternehmen firma hersteller producer manufacturer",
        "name companyname firmenname",
    ),
    "from": ("from origin source von start",),
    "to": ("to destination target nach ziel",),
    "distance": ("distance length entfernung distanz abstand",),
}
NAMES = {role: [frozenset(group.split()) for group in groups] for role, groups in _NAMES.items()}
TOTALS = frozenset(("total", "totals", "sum", "summe", "gesamt", "insgesamt"))
REMARKS = frozenset(
    ("remark", "remarks", "comment", "comments", "note", "notes", "bemerkung", "kommentar")
)
MISSING = frozenset(("", "na", "n/a", "#n/a", "#nv", "nan", "null", "none", "-", "?"))
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def clean(text: str) -> str:
    """Text without the differences that nobody can see."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", text).strip(_BLANKS)


_BLANKS = " \t\r\n\u00a0\u202f\u2009\u3000\u200b\ufeff"


def key(name: str) -> str:
    """A column name without its case, punctuation and bracketed unit."""
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]$", "", clean(name))
    return re.sub(r"[\W_]+", "", bare.casefold().translate(_UMLAUTS))


def known_names(*roles: str) -> frozenset[str]:
    """The names that mark a table as having these roles. Any table may have a "name"."""
    return frozenset(name for role in roles for group in NAMES[role] for name in group) - {"name"}
