(** * Rational arithmetic that is quick enough

    Coq's own sum of rationals multiplies the denominators, and lowest terms cost a greatest common divisor of long
    numbers. Here a sum has the least common denominator. That is cheap to find when one denominator is a small
    multiple of the other, as it is along the powers of a matrix. *)

From Coq Require Export Rfunctions R_sqrt ZArith Qabs Qreals.
From Exactbisim Require Export Vectors.
Local Open Scope R_scope.

Declare Scope exact_scope.
Delimit Scope exact_scope with exact.
Bind Scope exact_scope with Q.

Definition qplus (x y : Q) : Q :=
  if (Qnum x =? 0)%Z then y
  else if (Qnum y =? 0)%Z then x
  else if (Qden x =? Qden y)%positive then Qnum x + Qnum y # Qden x
  else let '(_, (a, b)) := Pos.ggcd (Qden x) (Qden y) in Zpos b * Qnum x + Zpos a * Qnum y # b * Qden x.

Definition qmult (x y : Q) : Q := if ((Qnum x =? 0) || (Qnum y =? 0))%Z then 0%Q else Qmult x y.
Definition qminus (x y : Q) : Q := qplus x (Qopp y).
Definition qleb (x y : Q) : bool := (0 <=? Qnum (qminus y x))%Z.
Definition qltb (x y : Q) : bool := negb (qleb y x).

Notation "0" := (0 # 1) : exact_scope.
Notation "1" := (1 # 1) : exact_scope.
Notation "2" := (2 # 1) : exact_scope.
Notation "- x" := (Qopp x) : exact_scope.
Infix "+" := qplus : exact_scope.
Infix "-" := qminus : exact_scope.
Infix "*" := qmult : exact_scope.
Notation "x / y" := (qmult x (Qinv y)) : exact_scope.
Infix "<=?" := qleb : exact_scope.
Infix "<?" := qltb : exact_scope.

Lemma real_integer z : real (z # 1) = IZR z.
Proof. unfold real; simpl; field. Qed.

Lemma real_plus x y : real (qplus x y) = real x + real y.
Proof.
  rewrite <- Q2R_plus; apply Qeq_eqR; destruct x as [n d], y as [m e]; unfold qplus; cbn [Qnum Qden].
  destruct (Z.eqb_spec n 0) as [->|_]; [|destruct (Z.eqb_spec m 0) as [->|_]; [|destruct (Pos.eqb_spec d e) as [->|_]]].
  4: generalize (Pos.ggcd_correct_divisors d e); destruct (Pos.ggcd d e) as (g & a & b); intros [-> ->].
  all: unfold Qeq, Qplus; cbn [Qnum Qden]; lia.
Qed.

Lemma real_mult x y : real (qmult x y) = real x * real y.
Proof.
  unfold qmult; destruct (Z.eqb_spec (Qnum x) 0) as [E|_]; [|destruct (Z.eqb_spec (Qnum y) 0) as [E|_]].
  1, 2: unfold real; rewrite E; simpl; ring.
  apply Q2R_mult.
Qed.

Lemma real_minus x y : real (qminus x y) = real x - real y.
Proof. unfold qminus; now rewrite real_plus, Q2R_opp. Qed.

Lemma real_inv x : real (Qinv x) = / real x.
Proof.
  destruct (Qeq_dec x 0) as [E|E]; [|now apply Q2R_inv].
  rewrite (Qeq_eqR _ _ E), (Qeq_eqR _ _ (Qinv_comp _ _ E)); cbn; now rewrite real_integer, Rinv_0.
Qed.

Lemma real_abs x : real (Qabs x) = Rabs (real x).
Proof.
  apply Qabs_case; intro H; apply Qle_Rle in H; rewrite real_integer in H; symmetry.
  - now apply Rabs_pos_eq.
  - rewrite Q2R_opp; now apply Rabs_left1.
Qed.

#[global] Hint Rewrite real_integer real_plus real_mult real_minus Q2R_opp real_inv real_abs : real.

Lemma qleb_spec x y : if qleb x y then real x <= real y else real y < real x.
Proof.
  unfold qleb; generalize (real_minus y x); generalize (qminus y x); intros z E.
  destruct (Z.leb_spec 0 (Qnum z)).
  - assert (real 0 <= real z) by (apply Qle_Rle; unfold Qle; simpl; lia). rewrite real_integer in *; lra.
  - assert (real z < real 0) by (apply Qlt_Rlt; unfold Qlt; simpl; lia). rewrite real_integer in *; lra.
Qed.

Lemma qleb_le x y : qleb x y = true -> real x <= real y.
Proof. intro H; generalize (qleb_spec x y); now rewrite H. Qed.

Lemma qltb_lt x y : qltb x y = true -> real x < real y.
Proof. unfold qltb; generalize (qleb_spec y x); now destruct (qleb y x). Qed.

(** Turn the hypotheses that say that a test has passed into facts. *)
Ltac passed :=
  repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : qleb _ _ = true |- _ => apply qleb_le in H; autorewrite with real in H
  | H : qltb _ _ = true |- _ => apply qltb_lt in H; autorewrite with real in H
  | H : Nat.eqb _ _ = true |- _ => apply Nat.eqb_eq in H
  | H : Nat.leb _ _ = true |- _ => apply Nat.leb_le in H
  | H : Nat.ltb _ _ = true |- _ => apply Nat.ltb_lt in H
  | H : forallb _ _ = true |- _ => rewrite forallb_forall in H
  end.

(** ** Extremes *)

Definition highest (l : qvector) : Q := fold_right (fun x y => if qleb x y then y else x) (hd 0%Q l) l.
Definition lowest (l : qvector) : Q := Qopp (highest (map Qopp l)).
Definition largest {T} (f : T -> Q) (l : list T) : Q := highest (0%Q :: map f l).

Lemma highest_above x l : In x l -> real x <= real (highest l).
Proof.
  unfold highest; generalize (hd 0%Q l); induction l as [|a l IH]; simpl; intros start []; subst.
  all: match goal with |- context [qleb ?a ?b] => generalize (qleb_spec a b); destruct (qleb a b) end.
  all: try specialize (IH start H); lra.
Qed.

Lemma lowest_below x l : In x l -> real (lowest l) <= real x.
Proof. intro H; apply (in_map Qopp), highest_above in H; unfold lowest; rewrite Q2R_opp in *; lra. Qed.

Lemma largest_above {T} (f : T -> Q) l x : In x l -> real (f x) <= real (largest f l).
Proof. intro; apply highest_above; right; now apply in_map. Qed.

Lemma largest_nonnegative {T} (f : T -> Q) l : 0 <= real (largest f l).
Proof. rewrite <- real_integer; apply highest_above; now left. Qed.

(** ** Rounding, whose error is always computed afterwards *)

(** The floor of num / (den 2^shift). Dividing by the odd part of den alone is much quicker. *)
Fixpoint quotient (num : Z) (den : positive) (shift : Z) : Z :=
  match den with
  | xO half => quotient num half (Z.succ shift)
  | xH => Z.shiftr num shift
  | _ => Z.shiftr num shift / Zpos den
  end.

Definition round_down (places : nat) : Q -> Q :=
  let (unit, shift) := (Nat.iter places xO xH, (- Z.of_nat places)%Z) in
  fun x => if (Qnum x =? 0)%Z then 0%Q else quotient (Qnum x) (Qden x) shift # unit.

(** If [quick], cut a long vector to 160 bits of its largest entry. Exact powers grow with each factor. *)
Definition trimmed (quick : bool) (x : qvector) : qvector :=
  let top := largest Qabs x in
  let places := Z.to_nat (160 + Z.log2 (Zpos (Qden top)) - Z.log2 (Qnum top)) in
  if quick && (256 <? Z.log2 (Qnum top))%Z then map (round_down places) x else x.

(** The exact computation is made only if the quick one leaves too little room. *)
Definition quick_or_exact (test : bool -> bool) : bool := if test true then true else test false.

Lemma either_way test : quick_or_exact test = true -> exists quick, test quick = true.
Proof. unfold quick_or_exact; destruct (test true) eqn:?; eauto. Qed.

(** ** Upper bounds on roots and powers *)

(** For an error that is far too small to matter, and should not lengthen the sum that it joins. *)
Definition power_of_two_above (x : Q) : Q :=
  let y := (1 # Z.to_pos (Z.shiftl 1 (Z.log2 (Zpos (Qden x)) - Z.log2 (Qnum x) - 1)))%Q in
  if (0 <? Qnum x)%Z && qleb x y then y else x.

Lemma power_of_two_spec x : real x <= real (power_of_two_above x).
Proof. unfold power_of_two_above; destruct (_ && _) eqn:E; [apply andb_prop in E as [_ ?%qleb_le]|]; lra. Qed.

(** Round up if both the numerator and the denominator have more than 512 bits. The new denominator is a power of
    two, so that sums of such numbers stay short. *)
Definition shorten (x : Q) : Q :=
  let (above, below) := (Z.log2 (Qnum x), Z.log2 (Zpos (Qden x))) in
  if (512 <? Z.min above below)%Z
  then let y := Qopp (round_down (Z.to_nat (384 + below - above)) (Qopp x)) in if qleb x y then y else x
  else x.

Lemma shorten_above x : real x <= real (shorten x).
Proof. unfold shorten; destruct (_ <? _)%Z; [destruct (qleb _ _) eqn:E; [now apply qleb_le|]|]; lra. Qed.

(** Within a factor 1 + 2^-128 of the root, and exact if that is rational and x is short. *)
Definition root_above (x : Q) : Q :=
  let (num, den) := shorten x in
  let fine := (2 ^ 128)%positive in
  Z.sqrt_up (Zpos (fine * fine * den) * num) # fine * den.

Lemma sqrt_below x y : 0 <= y -> x <= y * y -> sqrt x <= y.
Proof. intros; rewrite <- (sqrt_square y) by assumption; now apply sqrt_le_1_alt. Qed.

Lemma root_above_spec x : sqrt (real x) <= real (root_above x).
Proof.
  unfold root_above; generalize (shorten_above x) (2 ^ 128)%positive; destruct (shorten x) as [num den].
  intros H fine; set (square := (Zpos (fine * fine * den) * num)%Z).
  assert (square <= Z.sqrt_up square * Z.sqrt_up square)%Z.
  { destruct (Z.lt_ge_cases 0 square); [now apply Z.sqrt_up_spec | nia]. }
  generalize dependent (Z.sqrt_up_nonneg square); generalize dependent (Z.sqrt_up square); intros root ? ?.
  apply sqrt_below.
  - rewrite <- real_integer; apply Qle_Rle; unfold Qle; simpl; lia.
  - apply (Rle_trans _ _ _ H); rewrite <- Q2R_mult; apply Qle_Rle; unfold Qle, Qmult, square in *.
    cbn [Qnum Qden]; nia.
Qed.

Fixpoint square_and_multiply (x : Q) (k : positive) : Q :=
  match k with
  | xH => x
  | xO k' => let half := square_and_multiply x k' in shorten (half * half)
  | xI k' => let half := square_and_multiply x k' in shorten (x * (half * half))
  end.

Definition power_above (x : Q) (k : nat) : Q :=
  match k with O => 1%Q | S k' => square_and_multiply x (Pos.of_succ_nat k') end.

Lemma power_above_spec x k : 0 <= real x -> real x ^ k <= real (power_above x k).
Proof.
  intro H; destruct k; [simpl; rewrite real_integer; lra|].
  rewrite <- SuccNat2Pos.id_succ at 1; simpl; induction (Pos.of_succ_nat k) as [p IH|p IH|]; [| |simpl; lra].
  all: eapply Rle_trans; [|apply shorten_above]; fold square_and_multiply; rewrite !real_mult.
  all: rewrite ?Pos2Nat.inj_xI, ?Pos2Nat.inj_xO; simpl; rewrite Nat.add_0_r, pow_add.
  all: pose proof (pow_le _ (Pos.to_nat p) H); try apply Rmult_le_compat_l; nra.
Qed.
