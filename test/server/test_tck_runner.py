"""The TCK runner is strict: any altered expectation fails."""

import pytest

from tck.runner import outcomes, scenarios

FEATURE = '''
Feature: Sample
  Background:
    Given an empty graph
    And having executed:
      """
      CREATE (:A {x: 1})-[:T]->(:B {x: 2})
      """

  Scenario: reads
    When executing query:
      """
      MATCH p = (a)--() RETURN a.x AS x, p, [1.0, 'a'] AS list ORDER BY x
      """
    Then the result should be, in order:
      | x | p                               | list       |
      | 1 | <(:A {x: 1})-[:T]->(:B {x: 2})> | [1.0, 'a'] |
      | 2 | <(:B {x: 2})<-[:T]-(:A {x: 1})> | [1.0, 'a'] |
    And no side effects

  Scenario Outline: writes
    When executing query:
      """
      MATCH (a:A) SET a.x = <value>
      """
    Then the result should be empty
    And the side effects should be:
      | +properties | 1 |
      | -properties | 1 |

    Examples:
      | value |
      | 5     |

  Scenario: fails early
    When executing query:
      """
      RETURN missing
      """
    Then a SyntaxError should be raised at compile time: UndefinedVariable

  Scenario: fails late
    When executing query:
      """
      MATCH (a:A) DELETE a
      """
    Then a ConstraintVerificationFailed should be raised at runtime: DeleteConnectedNode
'''


@pytest.fixture
def failures(server, module_db, tmp_path):
    def run(feature):
        (tmp_path / "features").mkdir()
        (tmp_path / "features" / "Sample.feature").write_text(feature)
        results = list(outcomes(server, module_db.info.dbname, tmp_path))
        assert len(results) == 4
        return [name.removeprefix("Sample ") for name, failure in results if failure]

    return run


def test_true_expectations_pass(failures):
    assert failures(FEATURE) == []


@pytest.mark.parametrize(
    ("old", "new", "scenario"),
    [
        ("| 1 | <", "| 3 | <", "reads"),
        ("| 1 | <", "| 1.0 | <", "reads"),
        ("| 1 | <", "| true | <", "reads"),
        ("| [1.0, 'a']", "| ['a', 1.0]", "reads"),
        ("<-[:T]-(", "-[:T]->(", "reads"),
        ("<(:A", "<(:C", "reads"),
        ("| x | p", "| y | p", "reads"),
        ("ORDER BY x", "ORDER BY x DESC", "reads"),
        ("ORDER BY x", "ORDER BY x LIMIT 1", "reads"),
        ("--() RETURN", "--() CREATE () RETURN", "reads"),
        ("And no side effects", "And nothing much happens", "reads"),
        ("+properties | 1", "+properties | 2", "writes #1"),
        ("| -properties | 1 |", "", "writes #1"),
        ("= <value>", "= <value> RETURN a", "writes #1"),
        ("Then the result should be empty", "", "writes #1"),
        ("| 5     |", "", "writes"),
        ("a SyntaxError", "a TypeError", "fails early"),
        ("UndefinedVariable", "UnexpectedSyntax", "fails early"),
        ("RETURN missing", "RETURN 1", "fails early"),
        ("at runtime", "at compile time", "fails late"),
    ],
)
def test_an_altered_expectation_fails(failures, old, new, scenario):
    assert old in FEATURE
    assert failures(FEATURE.replace(old, new, 1)) == [scenario]


def test_every_scenario_is_read(shared):
    assert sum(1 for _ in scenarios(shared / "data" / "tck")) == 3437
