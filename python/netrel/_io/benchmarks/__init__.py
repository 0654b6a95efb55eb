"""The formats of two collections of test networks: SNDlib for telecoms, and TNTP for roads."""
