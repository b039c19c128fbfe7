lemma Absorbs(a: set<int>, b: set<int>, c: set<int>)
  requires a <= b
  ensures a * c <= b * c
  ensures a + c == b
{
}
