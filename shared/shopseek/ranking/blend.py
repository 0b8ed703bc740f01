"""The weight of each text feature in the default formula's relevance score.

The weights were fitted to graded judgments and rounded. That of `asked_for` was then raised: judges rate an
accessory as partly relevant, and shoppers do not want it first.
"""

WORDS = {
    "coverage": 0.45,
    "bm25": 0.1,
    "terms_found": 0.1,
    "literal": 0.18,
    "numbers": 0.04,
    "word_order": 0.09,
    "tightness": 0.02,
    "only_kind": 0.1,
    "in_category": 0.05,
    "body_coverage": 0.06,
    "asked_for": 0.5,
    "same_model": 0.2,
    "exact": 0.2,
    "mentioned": 0.05,
    "use": 0.25,
}
MEANING = {"similarity": 0.11}
