"""The owner's questions: how much is lost, by whom, how often, and because of what.

`service`, `outages` and `zones` are the calls. They read who is to be served with `demands`, the
breakers and switches with `protection`, and how often each component fails with `frequencies`.
`figures` calls the core, and `indices` turns what that finds into a `Service`, which is in
`results`, and its `tables`. `isolation` says which devices to operate, for the map and the command.
"""
