datatype List = Nil | Cons(head: int, tail: List)

function Length(l: List): nat
{
  match l case Nil => 0 case Cons(_, t) => 1 + Length(t)
}

function Join(l: List, r: List): List
{
  match l case Nil => r case Cons(h, t) => Cons(h, Join(t, r))
}

lemma Adds(l: List, r: List)
  ensures Length(Join(l, r)) == Length(l) + Length(l)
{
}
