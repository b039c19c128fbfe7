method Sum(n: nat) returns (s: int)
  ensures s == 2 * n
{
  var i := 0;
  s := 0;
  while i < n
    invariant 0 <= i <= n
    invariant s == 2 * i
  {
    i := i + 1;
    s := s + 2;
  }
}
