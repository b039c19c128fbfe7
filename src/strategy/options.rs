//! The one table of options. Parsing, printing, help, the manual and the tuner's search space all come from it.
//!
//! Options are grouped by their owner. `for` lists the techniques that read a group or a row, and is empty if
//! that does not depend on the techniques. `was` gives a released key, which is still read. A SPEC prints its
//! options in this order, so released rows keep theirs.

use super::value::{Setting, choice, options};

choice!(Sub {
    Off = "off",
    Normal = "normal",
    Eager = "eager",
    Solitary = "solitary",
    NormalDelete = "normal-delete",
    EagerDelete = "eager-delete",
    SolitaryDelete = "solitary-delete",
});
choice!(Skolemize { UpFront = "up-front", Lazy = "lazy" });
choice!(Decide { Justify = "justify", Activity = "activity", Mixed = "mixed" });
choice!(Blasting { Mixed = "mixed", Bits = "bits", Numbers = "numbers" });
choice!(Finite { Off = "off", On = "on", Flat = "flat" });
choice!(Priority { Round = "round", Quantifier = "quantifier" });
choice!(Gather { First = "first", Quantifier = "quantifier", All = "all" });
choice!(Propagate { Off = "off", Equalities = "equalities", Literals = "literals", Units = "units" });
choice!(Size { Smallest = "smallest", Largest = "largest", All = "all" });
choice!(Multi { LastResort = "last-resort", Always = "always" });
choice!(Patterns { Trust = "trust", Prefer = "prefer", Ignore = "ignore" });
choice!(Domain { Guarded = "guarded", Relevant = "relevant", All = "all" });
choice!(Defaults { Commonest = "commonest", Polarity = "polarity", False = "false", Earliest = "earliest" });
choice!(TermOrder { Age = "age", Generation = "generation", Size = "size" });
choice!(TupleOrder { Maximum = "maximum", Sum = "sum", Random = "random" });
choice!(Selection { Bound = "bound", Midpoint = "midpoint" });
choice!(LiteralSelection {
    Maximal = "maximal",
    Negative = "negative",
    Smallest = "smallest",
    Lookahead = "lookahead",
    Largest = "largest",
    Fewest = "fewest",
    Positive = "positive",
});
choice!(Support { Off = "off", On = "on", Unrestricted = "unrestricted" });
choice!(Splitting { Off = "off", Ground = "ground", Literal = "literal", Rest = "rest", Components = "components" });
choice!(Layer { Off = "off", Goal = "goal", Near = "near", Unsplit = "unsplit" });
choice!(TermOrdering { Kbo = "kbo", Lpo = "lpo" });
choice!(SymbolWeights { Unit = "unit", Arity = "arity", Rarity = "rarity" });
choice!(Precedence { Rarity = "rarity", Arity = "arity", Unary = "unary", Age = "age", Frequency = "frequency", Goal = "goal", Random = "random" });
choice!(Definitions { Off = "off", Marked = "marked", Constants = "constants", All = "all" });
choice!(Pointwise { Off = "off", Goal = "goal", Negative = "negative", All = "all" });
choice!(Lambdas { Lift = "lift", General = "general", Combinators = "combinators" });
choice!(Partial { Needed = "needed", Variables = "variables", All = "all" });
choice!(Extensionality { Off = "off", Arguments = "arguments", All = "all" });

options! {
    preprocess: PreprocessOptions, "preprocessing", for [] {
        select: u32 [0..=20] = 0, "Drop the premises more than this many steps from the goal; 0 keeps all";
        tolerance: u32 [100..=10_000] = 200, "A step goes through a symbol at most this common, in percent of a formula's rarest";
        premises: u32 [0..=1_000_000] = 0, "Keep only so many premises, the best by the learned ranking; 0 keeps all";
        ranked: bool = false, "Take the distance from the goal from the learned ranking, not from steps through symbols";
        sub: Sub = Sub::Off, "Simplify quantified formulas by unification with asserted ones";
        prune: bool = false, "Drop unused definitions and pure predicates";
        unfold: u32 [0..=10_000] = 0, "Unfold the definitions of at most this size";
        order_constants: bool = false, "Without quantifiers, put constants that the problem treats alike in an order";
        orient: bool = false, "Make the left side of a definition its pattern";
        miniscope: bool = false, "Move quantifiers inwards before Skolemizing";
        skolemize: Skolemize = Skolemize::UpFront, "Skolemize nested quantifiers at once, or only in instances that need it";
        split: bool = true, "Split a quantifier over a conjunction";
        prenex: bool = true, "Move nested quantifiers to the front instead of naming them";
        clausify: u32 [1..=1000] = 16, "Multiply a body out into at most this many clauses";
        naming: bool = false, "Name what `clausify` does not multiply out, instead of keeping its structure";
        eliminate: bool = true, "Replace a variable by the term that a premise equates it with";
        sorts: bool = false, "Infer finer sorts";
        inline: u32 [0..=10_000] = 0, "Unless 0, first put in the definitions of predicates and lifted lambdas that are used once, or have at most this size";
        records: bool = true, "Replace a variable over records, of which only fields are used, by variables for those";
        noise: u32 [0..=100] = 0, "Add up to so many quarters to each premise's learned cost, at random by `seed`";
        seed: u32 [0..=1_000_000] = 0, "Vary this strategy's random choices";
    }

    smt: SmtOptions, "the ground solver", for [] {
        decide: Decide = Decide::Mixed, "Decide what justifies an open formula, the most active literal, or recently active ones first";
        relevancy: bool = true, "Match only the terms of literals that the assignment needs";
        blasting: Blasting = Blasting::Mixed, "Explain an operator on bit-vectors by numbers if its words are converted to numbers, always by bits, or first by numbers";
    }

    engine: EngineOptions, "the choice of the engine", for [] {
        finite: Finite = Finite::Off, "Look only for finite models, under rising bounds on the sorts: by the techniques, or by a flat propositional encoding instead";
    }

    finite_models: FiniteModelsOptions, "finite models by a flat encoding", for [] {
        patience: u32 [0..=100_000_000] = 0, "Unless 0, the conflicts after which a size is left undecided for the next, at first";
        target_phases: bool = false, "Decide as in the longest recent assignment that had no conflict";
        symmetry: u32 [0..=1000] = 100, "How many constants and function entries of a sort take part in symmetry breaking";
        unique_names: u32 [0..=1000] = 0, "Give each constant an element of its own, in a sort of at most this many constants, no function and no positive equation";
    }

    instantiation: InstantiationOptions, "instantiation", for [] {
        priority: Priority = Priority::Round, "Whether `;` gives priority in the whole round or for each quantifier";
        guards: bool = true, "Detect type guards: derive them at no cost, enumerate by them, and avoid them as triggers", for [Conflicts, Triggers, Enumerate];
        applications: bool = true, "Detect application symbols, and choose triggers by what they apply", for [Triggers, Enumerate];
        growth: u32 [0..=1000] = 50, "How many instances a round may add, in percent of those so far", for [Triggers, Enumerate, Models];
        ackermann: u32 [0..=1000] = 0, "For how many disequalities such as f(a) != f(b) a round concludes a != b", was "contrasts";
        shuffle: bool = false, "Order the axioms at random, by the seed";
        lemmas: u32 [0..=1000] = 0, "How many short clauses from a brief saturation to add as axioms", for [Conflicts, Triggers, Enumerate, Models];
    }

    conflicts: ConflictsOptions, "conflicting instances (c)", for [Conflicts] {
        gather: Gather = Gather::All, "Take the first conflict, all of the first quantifier, or those of all quantifiers";
        propagate: Propagate = Propagate::Equalities, "Without conflicts, take instances that imply equalities or literals over known terms, or any literal";
        propagate_depth: u32 [0..=1000] = 1000, "The latest generation to propagate from";
        effort: u32 [1..=10_000] = 100, "The steps it may take, in percent of all other steps";
        conflict_limit: u32 [1..=100_000_000] = 2000, "Steps for one search, at first";
        trial_merges: bool = false, "Two classes also differ if merging them gives a contradiction";
    }

    triggers: TriggersOptions, "triggers (e)", for [Triggers] {
        triggers: Size = Size::Smallest, "Which of nested terms to take as triggers";
        multi: Multi = Multi::LastResort, "When to add multi-patterns";
        relational: bool = true, "Equalities and comparisons are triggers too";
        avoid_loops: bool = true, "Avoid a trigger if the body holds a larger instance of it";
        patterns: Patterns = Patterns::Prefer, "Use only the input's patterns, add inferred ones, or use only inferred ones";
        eager: u32 [0..=1000] = 0, "Instantiate during search up to this generation, and drop those instances on backtracking";
        round_limit: u32 [1..=1_000_000] = 200, "The instances of a round, at first";
        deepest: u32 [0..=1000] = 0, "Unless 0, take no instance of a later generation, so that a matching loop ends";
    }

    costs: CostsOptions, "the costs of instances", for [Triggers, Enumerate] {
        share: u32 [1..=100] = 20, "The part of a round or pool that one quantifier may take, in percent";
        cost_open: u32 [0..=100] = 2, "The cost of each literal not yet false, where a generation costs 4 and a new term 1";
        cost_size: u32 [0..=100] = 0, "The cost of each symbol in the largest term substituted";
        cost_distance: u32 [0..=100] = 3, "The cost of each step from the goal to the axiom";
        learned_match_cost: u32 [0..=1000] = 0, "The cost of each halving of the learned chance of being in the proof", for [Triggers], was "cost-fitted";
    }

    enumerate: EnumerateOptions, "enumeration (u)", for [Enumerate] {
        domain: Domain = Domain::Guarded, "Range first over terms whose guard holds, over those at the variable's positions, or over all";
        term_order: TermOrder = TermOrder::Generation, "The order of terms";
        tuple_order: TupleOrder = TupleOrder::Maximum, "The order of tuples";
        tuples: u32 [1..=1000] = 1, "The instances of a quantifier in a round, at first";
        pool: u32 [0..=100_000] = 0, "Unless 0, the instances of a round, at first, for which all quantifiers' tuples compete by learned cost";
        goal_bias: u32 [0..=28] = 0, "How much less often axioms far from the goal take their turn";
    }

    models: ModelsOptions, "model-based instantiation (m)", for [Models] {
        defaults: Defaults = Defaults::Commonest, "A predicate's default is its commonest value, the one its clauses favour, false, or its value on the earliest terms";
        counterexamples: u32 [1..=1000] = 4, "The instances of a quantifier in a round, at first";
    }

    cegqi: CegqiOptions, "arithmetic (g)", for [Cegqi] {
        selection: Selection = Selection::Bound, "For a real variable, take its tightest bound, or the middle between the tightest two";
        whole_instances: bool = false, "In pure arithmetic, learn whole instances of innermost quantifiers, not only the literals that a counterexample needs";
    }

    saturation: SaturationOptions, "saturation (s)", for [Saturate] {
        literal_selection: LiteralSelection = LiteralSelection::Largest, "Infer on the maximal literals, or else on the negative one that is largest, smallest or has the fewest partners; or, incompletely, on the largest of any sign, the one with the fewest partners, or a positive one", was "eligible";
        support: Support = Support::Off, "Draw no conclusions from axioms alone, and if unrestricted use all their literals";
        splitting: Splitting = Splitting::Off, "Split on ground clauses; or on all ground literals, and first assume the literal, or the rest of its clause; or on all parts of a clause that share no variable", was "cases";
        extensional: bool = false, "Resolve the goal's disequations with equations of variables, and pass them on to the arguments";
        precedence: Precedence = Precedence::Rarity, "The greater symbol is the rarer, the one with more arguments, a unary one, the later one, the commoner, one of the goal, or any by `seed`";
        cost_turns: u32 [0..=1000] = 4, "How many clauses are taken by cost for each that is taken by age";
        variable_cost: u32 [1..=100] = 7, "The cost of a variable, where a symbol costs 10";
        goal_terms: bool = false, "A ground term of the goal costs as much as one symbol";
        learned_clause_cost: u32 [0..=10_000] = 0, "The cost of each halving of the learned chance of being in the proof", was "fitted-cost";
        distance_age: u32 [0..=100] = 1, "The age of an axiom for each step from the goal";
        ordering: TermOrdering = TermOrdering::Kbo, "The Knuth-Bendix order, or the lexicographic path order";
        symbol_weights: SymbolWeights = SymbolWeights::Unit, "In the Knuth-Bendix order a symbol weighs one, more the more arguments it has, or more the rarer it is";
        larger_side: u32 [100..=1000] = 100, "The cost of an equation's larger side, in percent";
        flatten_goal: bool = false, "Give each ground term of the goal a constant for a name";
        ac: bool = false, "Delete the equations that hold by associativity and commutativity";
        joinability: u32 [0..=6] = 0, "Delete an equation with up to so many variables if it joins under every order of them";
        connectedness: bool = false, "Delete an equation whose sides are connected below the overlap that it comes from";
        prime: bool = false, "Draw no conclusion from an overlap whose arguments can be rewritten";
        shared_terms: bool = false, "A term that a clause repeats costs as much as a variable from the second time on";
        depth_cost: u32 [0..=1000] = 0, "The cost of each doubling of the depth of a clause's derivation";
        literal_cost: u32 [0..=1000] = 5, "The cost of a literal, beside its symbols";
        goal_symbol_cost: u32 [1..=50] = 5, "The cost of a symbol of the goal";
        axiom_cost: u32 [100..=2000] = 150, "The cost of a clause that does not descend from the goal, in percent";
        size_turns: u32 [0..=1000] = 0, "How many clauses are taken by size alone for each that is taken by age";
        goal_turns: u32 [0..=1000] = 0, "How many clauses are taken by their likeness to the goal for each that is taken by age";
        fifo: bool = false, "The oldest clause is the one that came first, not the one with the shallowest derivation";
        layer: Layer = Layer::Off, "Give further turns to the goal's descendants, to those of axioms near it, or to clauses with at most one assumption";
        layer_turns: u32 [1..=100] = 3, "How many clauses are taken from that layer for each that is taken from all";
        otter: u32 [0..=100_000] = 0, "A clause of at most so many symbols simplifies others as soon as it is derived, as in the Otter loop";
        split_new: bool = false, "Split a clause as soon as it is derived, not when it has its turn";
        global_subsumption: bool = false, "Shorten a clause if a part of it follows by unit propagation from earlier ones";
        predicate_elimination: bool = false, "Resolve a predicate away at the start, if that gives no more clauses";
        blocked_clauses: bool = false, "Drop a clause at the start if all its resolvents on some literal are tautologies";
        theories: bool = false, "Evaluate the terms of theories, and have the ground solver look at each case of `splitting`";
        decode: bool = true, "Turn equations with a conditional, such as `ifeq`, back into the Horn clauses that they encode";
        right_to_left: bool = false, "The order compares the last arguments first";
        clause_memory: u32 [1..=1_000_000] = 600, "The megabytes of terms and clauses at which the costlier half of the waiting clauses is dropped";
    }

    induction: InductionOptions, "induction", for [] {
        induction: bool = false, "Prove the goal and conjectured lemmas by induction, each in an attempt by the rest of the strategy; and test the goal for a counterexample";
        attempt_steps: u32 [1000..=100_000_000] = 15_000, "The steps for one such attempt, at first";
        explore: u32 [0..=20] = 9, "The largest size of a term in a conjectured law";
    }

    lowering: LoweringOptions, "higher-order problems", for [] {
        relevant: u32 [0..=1_000_000] = 0, "First keep only so many premises, those that share most constants with the goal; 0 keeps all";
        type_rounds: u32 [1..=10] = 4, "The rounds in which instances of polymorphic formulas spread from the goal";
        type_instances: u32 [0..=100_000] = 100, "The instances in one such round, beyond the first of each formula";
        definitions: Definitions = Definitions::Marked, "Unfold the formulas whose role is `definition`, also all equations of a constant, or also those with arguments";
        guesses: u32 [0..=10_000] = 0, "How many instances to add, in which a lambda term is guessed for a function variable";
        matches: u32 [0..=10_000] = 0, "How many instances to add, in which lambda terms come from matching a formula against the goal's terms";
        comparisons: u32 [0..=10_000] = 0, "For how many pairs of functions at the same place of a constant, one of them in the goal, to say that they are equal if they agree";
        pointwise: Pointwise = Pointwise::Negative, "Compare two functions by their values where the goal denies their equation, where any formula does, or everywhere";
        lambdas: Lambdas = Lambdas::Lift, "Name a lambda by a function of its variables, or of all its parts that lack its own variable; or write it with combinators";
        proxies: bool = false, "Write a formula that is an argument with functions for its connectives and quantifiers";
        partial: Partial = Partial::Variables, "Make a function a term if it lacks arguments somewhere, also if an applied variable could stand for it, or always";
        extensionality: Extensionality = Extensionality::Off, "Say that functions with the same values are equal, for the types of arguments, or for those of all terms";
    }
}
