method Impossible(x: int, s: seq<int>, a: array<int>)
  requires x in s && |s| < 2
  ensures false
{
}
