"""The analyses that record a question once, and then evaluate it at many probabilities.

`model` holds the decision diagram. `batches` reads the rows of probabilities that it takes,
`signatures` has their types, and `precision` judges the bounds of a thinned one. `mttf` is built
on an exact model. So is `counting`, which serves `polynomial` and `survival_signature`; the latter
reads its argument with `component_types`. `curve` and `availability` are built on `series`, which
compiles as many models as a tolerance takes.
"""
