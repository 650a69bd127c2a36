# Tables 11 to 13: wins in repeated runs, and the tests of significance. Pass the TSPLIB files of Table 3.
defaults: [paper_base]
axes:
  solver: qiga,qiga_paper,sga,mga
  seed: range(20)
