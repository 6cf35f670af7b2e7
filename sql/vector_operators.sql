-- The distance operators on real[].
SELECT a, b, a <-> b AS l2, a <=> b AS cosine, a <#> b AS negated_product
FROM (VALUES ('{3,4}'::real[], '{0,0}'::real[]), ('{1,0}', '{0,1}'), ('{1,2}', '{2,4}'),
             ('{1,1}', '{-1,-1}'), ('{5}', '{2}'), ('{1,2}', NULL)) AS pairs (a, b);

-- Neither the largest nor the smallest numbers overflow or vanish.
SELECT ('{3e38,0}'::real[] <-> '{-3e38,0}')::numeric(39, -33) AS huge,
       '{1e-44,0}'::real[] <=> '{0,1e-44}' AS tiny_cosine,
       '{1e-44}'::real[] <-> '{0}' > 0 AS tiny_l2;

-- Other arrays of numbers are cast, and bounds do not matter.
SELECT '[5:6]={3,4}'::real[] <-> ARRAY[0, 0] AS l2;

-- Stored values may be packed or compressed.
CREATE TABLE stored AS
  SELECT array_fill(1::real, ARRAY[n]) AS v FROM unnest(ARRAY[4, 10000]) AS n;
SELECT v <#> v AS negated_product FROM stored;
DROP TABLE stored;

SELECT '{1,2}'::real[] <-> '{1,2,3}';
SELECT '{1,NaN}'::real[] <-> '{1,2}';
SELECT '{0,0}'::real[] <=> '{-Infinity,2}';
SELECT '{0,0}'::real[] <#> '{Infinity,2}';
SELECT '{1,NULL}'::real[] <-> '{1,2}';
SELECT '{}'::real[] <-> '{}';
SELECT '{{1,2}}'::real[] <-> '{1,2}';
