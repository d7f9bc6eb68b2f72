// One pass of each transform, in place, on numbers or on vectors of them. It has no include guard, as each
// Highway target needs its own copy: include it inside a namespace that has `shifted<kBits>(value)`, an
// arithmetic shift to the right, and AIRPANE_BUTTERFLY.

template <typename Number>
AIRPANE_BUTTERFLY void forward8(Number* v) {
  const Number sum0 = v[0] + v[7], sum1 = v[1] + v[6], sum2 = v[2] + v[5], sum3 = v[3] + v[4];
  const Number gap0 = v[0] - v[7], gap1 = v[1] - v[6], gap2 = v[2] - v[5], gap3 = v[3] - v[4];
  const Number outer = sum0 + sum3, inner = sum1 + sum2, outer_gap = sum0 - sum3, inner_gap = sum1 - sum2;
  const Number odd0 = gap1 + gap2 + gap0 + shifted<1>(gap0);
  const Number odd1 = gap0 - gap3 - gap2 - shifted<1>(gap2);
  const Number odd2 = gap0 + gap3 - gap1 - shifted<1>(gap1);
  const Number odd3 = gap1 - gap2 + gap3 + shifted<1>(gap3);
  v[0] = outer + inner;
  v[1] = odd0 + shifted<2>(odd3);
  v[2] = outer_gap + shifted<1>(inner_gap);
  v[3] = odd1 + shifted<2>(odd2);
  v[4] = outer - inner;
  v[5] = odd2 - shifted<2>(odd1);
  v[6] = shifted<1>(outer_gap) - inner_gap;
  v[7] = shifted<2>(odd0) - odd3;
}

// 8.5.13.
template <typename Number>
AIRPANE_BUTTERFLY void inverse8(Number* v) {
  const Number e0 = v[0] + v[4], e2 = v[0] - v[4], e4 = shifted<1>(v[2]) - v[6], e6 = v[2] + shifted<1>(v[6]);
  const Number e1 = v[5] - v[3] - v[7] - shifted<1>(v[7]);
  const Number e3 = v[1] + v[7] - v[3] - shifted<1>(v[3]);
  const Number e5 = v[7] - v[1] + v[5] + shifted<1>(v[5]);
  const Number e7 = v[3] + v[5] + v[1] + shifted<1>(v[1]);
  const Number f0 = e0 + e6, f2 = e2 + e4, f4 = e2 - e4, f6 = e0 - e6;
  const Number f1 = e1 + shifted<2>(e7), f3 = e3 + shifted<2>(e5), f5 = shifted<2>(e3) - e5,
               f7 = e7 - shifted<2>(e1);
  v[0] = f0 + f7;
  v[1] = f2 + f5;
  v[2] = f4 + f3;
  v[3] = f6 + f1;
  v[4] = f6 - f1;
  v[5] = f4 - f3;
  v[6] = f2 - f5;
  v[7] = f0 - f7;
}

template <typename Number>
AIRPANE_BUTTERFLY void forward4(Number* v) {
  const Number outer = v[0] + v[3], inner = v[1] + v[2], outer_gap = v[0] - v[3], inner_gap = v[1] - v[2];
  v[0] = outer + inner;
  v[1] = outer_gap + outer_gap + inner_gap;
  v[2] = outer - inner;
  v[3] = outer_gap - inner_gap - inner_gap;
}

// 8.5.12.2.
template <typename Number>
AIRPANE_BUTTERFLY void inverse4(Number* v) {
  const Number e0 = v[0] + v[2], e1 = v[0] - v[2], e2 = shifted<1>(v[1]) - v[3], e3 = v[1] + shifted<1>(v[3]);
  v[0] = e0 + e3;
  v[1] = e1 + e2;
  v[2] = e1 - e2;
  v[3] = e0 - e3;
}
