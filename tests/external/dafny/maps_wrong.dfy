method Count(m: map<int, int>, key: int) returns (r: map<int, int>)
  ensures key in r
  ensures forall k :: k in m && k != key ==> k in r && r[k] == m[k]
{
  if key in m { r := m[key := m[key] + 1]; } else { r := m[key := m[key]]; }
}
