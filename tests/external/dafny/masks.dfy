method Low(x: bv8) returns (y: bv8)
  ensures y <= 15
  ensures y & x == y
{
  y := x & 15;
}
