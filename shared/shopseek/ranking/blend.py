"""The weight of each text feature in the default formula's relevance score.

The weights were fitted to graded judgments and rounded. Those for the product type were then raised: judges rate an
accessory as partly relevant, and shoppers do not want it first.
"""

WORDS = {
    "coverage": 0.33,
    "bm25": 0.07,
    "terms_found": 0.06,
    "literal": 0.14,
    "numbers": 0.06,
    "word_order": 0.05,
    "tightness": 0.02,
    "is_kind": 0.03,
    "only_kind": 0.15,
    "in_category": 0.15,
    "body_coverage": 0.03,
    "asked_for": 0.3,
    "same_model": 0.1,
    "exact": 0.2,
    "mentioned": 0.05,
    "use": 0.25,
}
MEANING = {"similarity": 0.17}
