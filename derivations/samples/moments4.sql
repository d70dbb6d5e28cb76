-- Weighted moments to order 4, updated without the old data.
-- Derived and proved by symmoments 0.1.0. You may use this file under any licence.
--   symmoments generate --order 4 --target sql
-- Make a table or view moments4_data(grp, x, w), and run this file. Then, for each batch:
--   INSERT INTO moments4_states SELECT * FROM moments4_summary;  -- and the data can go
--   SELECT * FROM moments4_statistics;
-- Running the file again keeps the states.

DROP VIEW IF EXISTS moments4_statistics;
DROP VIEW IF EXISTS moments4_merged;
DROP VIEW IF EXISTS moments4_summary;

-- One state for each grp: the weight, a centre near the mean, and the sums of powers about it.
-- A null or a weight of 0 drops its row. A negative weight makes the state null.
CREATE VIEW moments4_summary AS
WITH points AS (
    SELECT
        grp,
        CAST(x AS DOUBLE PRECISION) AS x,
        CAST(w AS DOUBLE PRECISION) AS w,
        MIN(CAST(x AS DOUBLE PRECISION)) OVER (PARTITION BY grp) AS origin
    FROM moments4_data
    WHERE x IS NOT NULL AND w <> 0
), centred AS (
    SELECT
        grp, x, w,
        origin + SUM(w * (x - origin)) OVER (PARTITION BY grp) /
            NULLIF(SUM(w) OVER (PARTITION BY grp), 0) AS centre
    FROM points
), deviations AS (
    SELECT *, x - centre AS deviation FROM centred
)
SELECT
    grp,
    CAST(CASE WHEN MIN(w) > 0 THEN SUM(w) END AS DOUBLE PRECISION) AS weight,
    centre,
    SUM(w * deviation) AS s1,
    SUM(w * deviation * deviation) AS s2,
    SUM(w * deviation * deviation * deviation) AS s3,
    SUM(w * deviation * deviation * deviation * deviation) AS s4
FROM deviations
GROUP BY grp, centre;

-- Any number of states for each grp.
CREATE TABLE IF NOT EXISTS moments4_states AS SELECT * FROM moments4_summary WHERE 1 = 0;

-- Those states merged, one for each grp. If one is null, so is the weight.
CREATE VIEW moments4_merged AS
WITH states AS (
    SELECT *, MIN(centre) OVER (PARTITION BY grp) AS origin FROM moments4_states
), centred AS (
    SELECT
        *,
        origin + SUM(s1 + (centre - origin) * weight) OVER (PARTITION BY grp) /
            SUM(weight) OVER (PARTITION BY grp) AS new_centre
    FROM states
), shifts AS (
    SELECT *, centre - new_centre AS delta FROM centred
)
SELECT
    grp,
    CASE WHEN COUNT(weight + s4) = COUNT(*) THEN SUM(weight) END AS weight,
    new_centre AS centre,
    SUM(weight * delta + s1) AS s1,
    SUM((weight * delta + 2 * s1) * delta + s2) AS s2,
    SUM(((weight * delta + 3 * s1) * delta + 3 * s2) * delta + s3) AS s3,
    SUM((((weight * delta + 4 * s1) * delta + 6 * s2) * delta + 4 * s3) * delta + s4) AS s4
FROM shifts
GROUP BY grp, new_centre;

-- Those of a population. A statistic that the data does not define is null.
CREATE VIEW moments4_statistics AS
WITH shifts AS (
    SELECT *, -s1 / weight AS delta FROM moments4_merged
), central AS (
    SELECT
        grp, weight,
        centre - delta AS mean,
        ((weight * delta + 2 * s1) * delta + s2) / weight AS m2,
        (((weight * delta + 3 * s1) * delta + 3 * s2) * delta + s3) / weight AS m3,
        ((((weight * delta + 4 * s1) * delta + 6 * s2) * delta + 4 * s3) * delta + s4) /
            weight AS m4
    FROM shifts
), moments AS (
    SELECT
        grp, weight, mean,
        CASE WHEN m2 < 0 THEN 0 ELSE m2 END AS m2,
        m3,
        CASE WHEN m4 < 0 THEN 0 ELSE m4 END AS m4
    FROM central
)
SELECT
    grp, weight, mean,
    m2 AS var,
    sqrt(m2) AS std,
    CASE WHEN m2 > 0 THEN m3 / m2 / sqrt(m2) END AS skew,
    CASE WHEN m2 > 0 THEN m4 / m2 / m2 - 3 END AS kurtosis,
    m2, m3, m4
FROM moments;
