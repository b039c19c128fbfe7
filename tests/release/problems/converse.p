% No theorem: the street may be wet for another reason.
fof(rain_wets, axiom, ![Day]: (rains(Day) => wet(Day))).
fof(observed, axiom, wet(monday)).
fof(goal, conjecture, rains(monday)).
