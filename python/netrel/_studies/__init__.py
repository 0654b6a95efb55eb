"""The owner's questions: how much is lost, by whom, how often, and because of what.

`service`, `outages` and `zones` are the calls. They read who is to be served with `demands`, the
breakers and switches with `protection`, and how often each component fails with `frequencies`.
`indices` turns what the core finds into a `Service`, which is in `results`, and its `tables`.
"""
