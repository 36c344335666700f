"""A PowerPoint deck for each chapter, made from its built page. No notebook is run.

pandoc turns the formulas into PowerPoint's own equations, resvg draws the figures, and python-pptx
writes the file. lines.md has the only text that does not come from the chapter.

The example is the one that a Predict question cites, or else the first that needs no other. A
slider is shown at its starting setting. Algorithms, code, exercises and tables outside the example
are left out. Mathematics within a sentence is ordinary text, so that any program shows it.

Text is 20 to 28 pt, measured with the widths of Arial, and what cannot fit is an error. The labels
within figures are the book's own, and come out at 10 to 13 pt.
"""
