% No function takes the individuals onto their sets.
thf(cantor, conjecture,
    ~ ?[G: $i > $i > $o]: ![Set: $i > $o]: ?[X: $i]: ((G @ X) = Set)).
