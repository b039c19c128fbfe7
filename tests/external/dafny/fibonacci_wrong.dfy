function Fib(n: nat): nat
{
  if n < 2 then n else Fib(n - 1) + Fib(n - 2)
}

method Compute(n: nat) returns (a: nat)
  ensures a == Fib(n)
{
  var i, b := 0, 1;
  a := 0;
  while i < n
    invariant 0 <= i <= n
    invariant a == Fib(i) && b == Fib(i + 1)
  {
    a, b := b, b + b;
    i := i + 1;
  }
}
