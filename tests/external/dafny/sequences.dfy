method Rotate(s: seq<int>) returns (r: seq<int>)
  requires |s| > 0
  ensures |r| == |s|
  ensures r[|r| - 1] == s[0]
{
  r := s[1..] + [s[0]];
}
