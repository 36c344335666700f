format: jb-book
root: book/start/welcome
parts:
  - caption: Start
    chapters:
      - file: book/start/notation
  - caption: I. Batch distillation
    numbered: 2
    chapters:
      - file: book/distillation/phase-equilibrium
      - file: book/distillation/simple-still
      - file: book/distillation/column
      - file: book/distillation/shortcut
      - file: book/distillation/rigorous
      - file: book/distillation/two-point
  - caption: II. Optimal reflux
    numbered: 2
    chapters:
      - file: book/reflux/constant-reflux
      - file: book/reflux/best-reflux
      - file: book/reflux/energy
      - file: book/reflux/real-time
      - file: book/reflux/real-column
  - caption: III. Absorption
    numbered: 2
    chapters:
      - file: book/absorption/resistance
      - file: book/absorption/two-films
      - file: book/absorption/stages
      - file: book/absorption/packed-towers
      - file: book/absorption/packings
  - caption: IV. Plant practice
    numbered: 2
    chapters:
      - file: book/plant/solvent-swap
      - file: book/plant/batch-plant
      - file: book/plant/other-columns
      - file: book/plant/drying
  - caption: Appendices
    chapters:
      - file: book/appendices/sources
      - file: book/appendices/published-values
      - file: book/appendices/optimum-checks
      - file: book/appendices/control-trial
      - file: book/appendices/your-data
      - file: book/appendices/solver
      - file: book/appendices/coursework
      - file: book/appendices/glossary
      - file: book/appendices/api
      - file: book/appendices/references
      - file: book/appendices/subjects
