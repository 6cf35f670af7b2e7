"""How well full-text search ranks the Cranfield abstracts for their 225 queries."""

import math
import statistics
from collections import defaultdict
from xml.etree import ElementTree

import pytest

TOP = "CALL text.search('Abstract', 'text', $q) YIELD node RETURN node.number LIMIT 10"


def discounted(gains):
    return sum(gain / math.log2(rank + 2) for rank, gain in enumerate(gains[:10]))


@pytest.mark.parametrize("options", ["", "OPTIONS {indexConfig: {`fulltext.analyzer`: 'english'}}"])
def test_ndcg_on_cranfield(shared, cypher, options):
    folder = shared / "data" / "cranfield"
    abstracts = ElementTree.fromstring(f"<all>{(folder / 'cran.all.1400.xml').read_text()}</all>")
    rows = [[int(doc.findtext("docno")), doc.findtext("text")] for doc in abstracts]
    cypher("UNWIND $rows AS row CREATE (:Abstract {number: row[0], text: row[1]})", rows=rows)
    cypher(f"CREATE FULLTEXT INDEX FOR (n:Abstract) ON EACH [n.text] {options}")
    relevant = defaultdict(set)
    for line in (folder / "cranqrel.trec.txt").read_text().splitlines():
        query, _, number, grade = map(int, line.split())
        if grade > 0:
            relevant[query].add(number)

    scores = []
    # The judgements number the queries by position.
    for query, topic in enumerate(ElementTree.parse(folder / "cran.qry.xml").getroot(), 1):
        found = cypher.rows(TOP, 1, q=topic.findtext("title"))
        gains = [number in relevant[query] for (number,) in found]
        scores.append(discounted(gains) / discounted([1] * len(relevant[query])))
    print(f"nDCG@10: {statistics.mean(scores):.4f}")
    assert len(scores) == 225
    assert statistics.mean(scores) >= 0.38
