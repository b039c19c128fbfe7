datatype Tree = Leaf | Fork(left: Tree, right: Tree)

function Mirror(t: Tree): Tree
{
  match t case Leaf => Leaf case Fork(l, r) => Fork(Mirror(r), Mirror(l))
}

lemma Twice(t: Tree)
  ensures Mirror(t) == t
{
}
