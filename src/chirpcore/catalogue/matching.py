"""Decide which pieces are one object, in SQLite, so that memory stays flat.

Positions are matched within zones of declination (Gray et al. 2007).
"""

import sqlite3
from collections.abc import Iterable
from typing import NamedTuple

from chirpcore.catalogue.identity import Identity
from chirpcore.reading.positions import ARCSEC, OTHER_SOURCE, SAME_SOURCE

DEFAULT_MATCH_ARCSEC = 1.0
_APART = "((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z))"
_NEAR = (
    "b.zone IN (a.zone - 1, a.zone, a.zone + 1) AND b.x BETWEEN a.x - {0} AND a.x + {0} AND " + _APART + " < {0} * {0}"
)
# Each piece follows the first that is plainly of its object. One with no position follows the placed ones of its key,
# unless they are namesakes.
_WITHIN_SURVEYS = f"""
    CREATE INDEX by_key ON pieces (key);
    CREATE INDEX by_zone ON pieces (zone, x) WHERE zone IS NOT NULL;
    UPDATE pieces AS a SET leader = (
        SELECT min(b.rowid) FROM pieces AS b WHERE b.key = a.key AND {_APART} < {OTHER_SOURCE**2}
        AND (b.source != a.source OR b.rowid = a.rowid)
    ) WHERE x IS NOT NULL AND NOT is_by_position;
    UPDATE pieces AS a SET leader = (
        SELECT min(b.rowid) FROM pieces AS b WHERE {_NEAR.format(SAME_SOURCE)} AND b.is_by_position
        AND b.survey = a.survey AND (b.source != a.source OR b.rowid = a.rowid)
    ) WHERE is_by_position;
    CREATE TABLE defaults (key TEXT PRIMARY KEY, leader INTEGER);
    INSERT INTO defaults SELECT key, iif(count(DISTINCT leader) = 1, min(leader), min(rowid) FILTER (WHERE x IS NULL))
        FROM pieces WHERE key IS NOT NULL GROUP BY key HAVING count(*) > 1;
    UPDATE pieces SET leader = (SELECT leader FROM defaults WHERE defaults.key = pieces.key) WHERE x IS NULL;
    UPDATE pieces SET leader = rowid WHERE leader IS NULL;
    CREATE INDEX by_leader ON pieces (leader);
"""
_LINKS = """
    CREATE TABLE links AS SELECT DISTINCT a.leader AS one, b.leader AS other FROM pieces AS a JOIN pieces AS b
        ON {near} AND a.survey != b.survey AND a.leader != b.leader;
    CREATE INDEX by_one ON links (one);
    CREATE TABLE clumps (leader INTEGER PRIMARY KEY, clump INTEGER);
    INSERT INTO clumps SELECT DISTINCT one, one FROM links;
"""
_LOWEST = "(SELECT min(c.clump) FROM links JOIN clumps AS c ON c.leader = other WHERE one = clumps.leader)"
# A clump that holds two objects of one survey is doubtful, and is left apart.
_ACROSS_SURVEYS = """
    CREATE TABLE doubtful (clump INTEGER PRIMARY KEY);
    INSERT OR IGNORE INTO doubtful SELECT clump FROM clumps JOIN pieces USING (leader) WHERE x IS NOT NULL
        GROUP BY clump, survey HAVING count(DISTINCT leader) > 1;
    UPDATE pieces SET leader = (SELECT clump FROM clumps WHERE clumps.leader = pieces.leader)
        WHERE leader IN (SELECT leader FROM clumps WHERE clump NOT IN doubtful);
    DELETE FROM clumps WHERE clump NOT IN doubtful;
    CREATE INDEX by_clump ON clumps (clump);
    CREATE TABLE objects (leader INTEGER PRIMARY KEY, shown TEXT, size INTEGER);
    INSERT INTO objects SELECT leader, min(shown), count(*) FROM pieces GROUP BY leader;
    CREATE TABLE namesakes (shown TEXT PRIMARY KEY);
    INSERT INTO namesakes SELECT shown FROM objects GROUP BY shown HAVING count(*) > 1;
    CREATE TABLE matched (source TEXT, name TEXT, leader INTEGER, PRIMARY KEY (source, name));
    INSERT OR IGNORE INTO matched SELECT source, name, leader FROM pieces JOIN objects USING (leader)
        WHERE size > 1 OR objects.shown != name OR objects.shown IN namesakes OR leader IN (SELECT leader FROM clumps);
"""


class Match(NamedTuple):
    name: str
    has_namesakes: bool
    doubtful: list[str]  # the ids of those that it may be one with


class Matches:
    """Only the objects that need more than their own file's account of them are `matched`."""

    def __init__(self, database: sqlite3.Connection, pieces: Iterable[Identity], radius_arcsec: float | None) -> None:
        self._database, columns = database, ", ".join(Identity._fields)
        radius = ARCSEC * (DEFAULT_MATCH_ARCSEC if radius_arcsec is None else radius_arcsec)
        database.executescript(f"PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; CREATE TABLE listed ({columns});")
        database.executemany(f"INSERT INTO listed VALUES ({', '.join('?' * len(Identity._fields))})", pieces)
        zone = f"CAST((z + 1) / {max(radius, SAME_SOURCE)} AS INTEGER)"
        database.execute(
            f"CREATE TABLE pieces AS SELECT *, {zone} AS zone, CAST(NULL AS INTEGER) AS leader "
            "FROM listed ORDER BY source, name"
        )
        has_surveys = database.execute("SELECT count(DISTINCT survey) > 1 FROM pieces WHERE x IS NOT NULL").fetchone()[
            0
        ]
        database.executescript(_WITHIN_SURVEYS + _LINKS.format(near=_NEAR.format(radius) if has_surveys else "0"))
        while database.execute(f"UPDATE clumps SET clump = {_LOWEST} WHERE clump > {_LOWEST}").rowcount:
            pass
        database.executescript(_ACROSS_SURVEYS)

    def sources(self) -> set[str]:
        return {source for (source,) in self._database.execute("SELECT DISTINCT source FROM matched")}

    def leader_of(self, source: str, name: str | None) -> int | None:
        query = "SELECT leader FROM matched WHERE source = ? AND name = ?"
        return next((leader for (leader,) in self._database.execute(query, (source, name)).fetchall()), None)

    def of(self, leader: int) -> Match:
        query = "SELECT shown, shown IN namesakes FROM objects WHERE leader = ?"
        others = """SELECT shown FROM clumps JOIN objects USING (leader) WHERE leader != ?1
            AND clump = (SELECT clump FROM clumps WHERE leader = ?1) ORDER BY shown LIMIT 5"""
        doubtful = [name for (name,) in self._database.execute(others, (leader,))]
        name, has_namesakes = self._database.execute(query, (leader,)).fetchone()
        return Match(name, has_namesakes, doubtful)
