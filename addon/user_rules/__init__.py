"""Users' rules: where they are written, and which are on offer.

`rule_sources` reads text blocks and the rules folder. `rule_offers` merges their rules with the
copies that models keep, and `rule_updates` takes an edited text into those models. `inference`
writes a rule from two example objects.
"""
