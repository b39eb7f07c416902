"""What students might answer. In each lesson's module, RIGHT maps an exercise to answers that must pass,
and WRONG maps it to pairs: an answer that must fail, and words that its feedback must have.
"""
