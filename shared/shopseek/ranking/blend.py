"""The weight of each text feature in the default formula's relevance score.

The weights were fitted to graded judgments and rounded. Those for the thing asked for were then raised: judges rate
an accessory as partly relevant, and shoppers do not want it first.
"""

WORDS = {
    "coverage": 0.42,
    "bm25": 0.12,
    "name_coverage": 0.05,
    "terms_found": 0.05,
    "literal": 0.18,
    "numbers": 0.02,
    "word_order": 0.09,
    "tightness": 0.07,
    "has_kind": 0.05,
    "only_kind": 0.03,
    "in_category": 0.05,
    "body_coverage": 0.06,
    "asked_for": 0.2,
    "asked_briefly": 0.55,
    "same_model": 0.2,
    "exact": 0.2,
    "mentioned": 0.05,
    "use": 0.25,
}
MEANING = {"similarity": 0.11, "typical": 0.25}
