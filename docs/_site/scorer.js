// Weights for the search. A page that explains a word comes before the functions whose names only contain it.
var Scorer = {
  objNameMatch: 20,
  objPartialMatch: 1,
  objPrio: {},
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
