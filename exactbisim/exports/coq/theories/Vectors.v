(** * Real vectors

    Entries past the end of a vector count as 0, so the laws of linear algebra need no conditions on lengths.
    The price is that [[0]] and [[]] are different lists: [same] says that two lists are one vector. *)

From Coq Require Export Bool Lia Lra.
From Exactbisim Require Export Data.
Local Open Scope R_scope.

Definition same (x y : vector) : Prop := forall c, dot c x = dot c y.
Definition abs (x : vector) : vector := map Rabs x.
Definition axis (i : nat) : vector := repeat 0 i ++ [1].
Definition identity (n : nat) : matrix := map axis (seq 0 n).
Definition power (M : matrix) (j : nat) (x : vector) : vector := Nat.iter j (times M) x.

(** The row vector c times M. *)
Fixpoint mix (c : vector) (M : matrix) : vector :=
  match c, M with
  | a :: c', r :: M' => add (scale a r) (mix c' M')
  | _, _ => []
  end.

(** ** Lengths of lists

    Coq's library has renamed these lemmas, so that no name of theirs serves in all versions. *)

Lemma length_map {S T} (f : S -> T) l : length (map f l) = length l.
Proof. induction l; simpl; auto. Qed.

Lemma length_app {T} (l m : list T) : length (l ++ m) = (length l + length m)%nat.
Proof. induction l; simpl; auto. Qed.

Lemma length_seq n start : length (seq start n) = n.
Proof. revert start; induction n; simpl; auto. Qed.

Lemma length_skipn {T} n (l : list T) : length (skipn n l) = (length l - n)%nat.
Proof. revert l; induction n; intros [|]; simpl; auto. Qed.

(** ** Linearity *)

Lemma dot_comm x y : dot x y = dot y x.
Proof. revert y; induction x; intros [|b y]; simpl; auto. rewrite IHx; ring. Qed.

Lemma dot_nil_r x : dot x [] = 0.
Proof. now destruct x. Qed.

Lemma dot_nil_l x : dot [] x = 0.
Proof. reflexivity. Qed.

Lemma dot_add_r c x y : dot c (add x y) = dot c x + dot c y.
Proof. revert x y; induction c; intros [|p x] [|q y]; simpl; rewrite ?IHc; ring. Qed.

Lemma dot_scale_r c a x : dot c (scale a x) = a * dot c x.
Proof. revert x; induction c; intros [|p x]; simpl; rewrite ?IHc; ring. Qed.

Lemma dot_add_l c x y : dot (add x y) c = dot x c + dot y c.
Proof. rewrite !(dot_comm _ c); apply dot_add_r. Qed.

Lemma dot_scale_l c a x : dot (scale a x) c = a * dot x c.
Proof. rewrite !(dot_comm _ c); apply dot_scale_r. Qed.

Lemma times_add M x y : times M (add x y) = add (times M x) (times M y).
Proof. induction M; simpl; now rewrite ?dot_add_r, ?IHM. Qed.

Lemma times_scale M a x : times M (scale a x) = scale a (times M x).
Proof. induction M; simpl; now rewrite ?dot_scale_r, ?IHM. Qed.

Lemma dot_mix c M x : dot (mix c M) x = dot c (times M x).
Proof. revert M; induction c; intros [|r M]; simpl; auto. now rewrite dot_add_l, dot_scale_l, IHc. Qed.

Lemma dot_times_nil c M : dot c (times M []) = 0.
Proof. rewrite <- dot_mix; apply dot_nil_r. Qed.

Lemma power_add M j x y : power M j (add x y) = add (power M j x) (power M j y).
Proof. induction j; simpl; now rewrite ?IHj, ?times_add. Qed.

Lemma power_scale M j a x : power M j (scale a x) = scale a (power M j x).
Proof. induction j; simpl; now rewrite ?IHj, ?times_scale. Qed.

Lemma power_times M j x : power M j (times M x) = times M (power M j x).
Proof. induction j; simpl; now rewrite ?IHj. Qed.

Lemma times_same M x y : same x y -> times M x = times M y.
Proof. intro H; apply map_ext, H. Qed.

Lemma power_same M j x y : same x y -> same (power M j x) (power M j y).
Proof. intro H; induction j; simpl; auto. now rewrite (times_same _ _ _ IHj). Qed.

Lemma power_plus M i j x : power M (i + j) x = power M i (power M j x).
Proof. induction i; simpl; now rewrite ?IHi. Qed.

#[global] Hint Rewrite dot_nil_r dot_nil_l dot_add_r dot_scale_r dot_add_l dot_scale_l times_add times_scale
  dot_mix dot_times_nil power_add power_scale power_times : linear.

(** [linear] multiplies out, and [by_linearity] proves an equation or a [same] that holds for that reason. *)
Ltac linear := unfold step, sub; cbn [A B U real_system]; autorewrite with linear.
Ltac by_linearity := try intro; linear; lra.

Definition is_linear (f : vector -> vector) : Prop :=
  forall x a y b z, same x (add (scale a y) (scale b z)) -> same (f x) (add (scale a (f y)) (scale b (f z))).

Lemma times_linear M : is_linear (times M).
Proof. intros x a y b z H; now rewrite (times_same _ _ _ H), times_add, !times_scale. Qed.

(** ** Entries and lengths *)

Lemma entry_nil i : [] @ i = 0.
Proof. now destruct i. Qed.

Lemma entry_past x i : (length x <= i)%nat -> x @ i = 0.
Proof. apply nth_overflow. Qed.

Lemma dot_axis i x : dot (axis i) x = x @ i.
Proof. revert x; induction i; intros [|a x]; cbn; auto; try ring. fold (axis i); rewrite IHi; unfold entry; ring. Qed.

Lemma entry_axis i j : axis i @ j = if (i =? j)%nat then 1 else 0.
Proof. revert j; induction i; intros [|j]; try reflexivity; [apply entry_nil | apply IHi]. Qed.

Lemma entry_add x y i : add x y @ i = x @ i + y @ i.
Proof. rewrite <- !dot_axis; apply dot_add_r. Qed.

Lemma entry_scale a x i : scale a x @ i = a * x @ i.
Proof. rewrite <- !dot_axis; apply dot_scale_r. Qed.

Lemma entry_sub x y i : sub x y @ i = x @ i - y @ i.
Proof. unfold sub; rewrite entry_add, entry_scale; ring. Qed.

Lemma entry_map f x i : f 0 = 0 -> map f x @ i = f (x @ i).
Proof. intro H; unfold entry; rewrite <- H at 1; apply map_nth. Qed.

Lemma entry_abs x i : abs x @ i = Rabs (x @ i).
Proof. apply entry_map, Rabs_R0. Qed.

Lemma entry_times M x i : times M x @ i = dot (row M i) x.
Proof. apply (map_nth (fun r => dot r x) M []). Qed.

#[global] Hint Rewrite entry_nil entry_add entry_scale entry_sub entry_abs entry_times : entries.

Lemma length_add x y : length (add x y) = Nat.max (length x) (length y).
Proof. revert y; induction x; intros [|b y]; simpl; auto. Qed.

Lemma length_sub x y : length (sub x y) = Nat.max (length x) (length y).
Proof. unfold sub, scale; now rewrite length_add, length_map. Qed.

Lemma length_times M x : length (times M x) = length M.
Proof. apply length_map. Qed.

Lemma length_mix n c M : has_width n M -> (length (mix c M) <= n)%nat.
Proof.
  intro H; revert c; induction H as [|r M E _ IH]; intros [|a c]; simpl; try lia.
  unfold scale; rewrite length_add, length_map; specialize (IH c); lia.
Qed.

Lemma length_step sys x u : well_formed sys -> length (step sys x u) = dimension sys.
Proof. intros (_ & H & _); unfold step, dimension in *; rewrite length_add, !length_times; lia. Qed.

Lemma entry_tl x i : tl x @ i = x @ S i.
Proof. now destruct x, i. Qed.

Lemma dot_cons r a x : dot r (a :: x) = r @ 0 * a + dot (tl r) x.
Proof. destruct r; cbn; ring. Qed.

Lemma dot_first x y : dot x y = x @ 0 * y @ 0 + dot (tl x) (tl y).
Proof. destruct x, y; cbn; rewrite ?dot_nil_r; ring. Qed.

Lemma dot_le c x d y : (forall i, c @ i * x @ i <= d @ i * y @ i) -> dot c x <= dot d y.
Proof.
  assert (exists n, length c <= n /\ length d <= n)%nat as [n Hn] by (exists (length c + length d)%nat; lia).
  revert c x d y Hn; induction n; intros c x d y Hn H.
  - destruct c, d; simpl in *; try lia; lra.
  - rewrite (dot_first c), (dot_first d); apply Rplus_le_compat; [apply H | apply IHn].
    + destruct c, d; simpl in *; lia.
    + intro; rewrite !entry_tl; apply H.
Qed.

Lemma dot_eq c x d y : (forall i, c @ i * x @ i = d @ i * y @ i) -> dot c x = dot d y.
Proof. intro H; apply Rle_antisym; apply dot_le; intro i; rewrite H; lra. Qed.

Lemma dot_nonnegative c x : (forall i, 0 <= c @ i * x @ i) -> 0 <= dot c x.
Proof. intro H; apply (dot_le [] []); intro i; rewrite entry_nil, Rmult_0_l; apply H. Qed.

Lemma term_below_dot c x i : (forall j, 0 <= c @ j * x @ j) -> c @ i * x @ i <= dot c x.
Proof.
  intro H; rewrite <- (dot_axis i x), <- dot_scale_l; apply dot_le; intro j; specialize (H j).
  rewrite entry_scale, entry_axis; destruct (Nat.eqb_spec i j); subst; lra.
Qed.

Lemma dot_square x : 0 <= dot x x.
Proof. apply dot_nonnegative; intro; nra. Qed.

Lemma entry_below x i : x @ i * x @ i <= dot x x.
Proof. apply term_below_dot; intro; nra. Qed.

Lemma same_entries x y : same x y <-> forall i, x @ i = y @ i.
Proof.
  split; intros H i; [rewrite <- !dot_axis; apply H | apply dot_eq; intro; now rewrite H].
Qed.

Lemma same_equal x y : length x = length y -> same x y -> x = y.
Proof. intros L H; apply (nth_ext _ _ 0 0 L); intros i _; now apply same_entries. Qed.

Lemma entry_tabulated f n i : map f (seq 0 n) @ i = if (i <? n)%nat then f i else 0.
Proof.
  destruct (Nat.ltb_spec i n); [|apply entry_past; now rewrite length_map, length_seq].
  unfold entry; now rewrite (nth_indep _ _ (f 0%nat)), map_nth, seq_nth by now rewrite ?length_map, ?length_seq.
Qed.

Lemma times_identity n x : (length x <= n)%nat -> same (times (identity n) x) x.
Proof.
  intro H; apply same_entries; intro i; unfold times, identity; rewrite map_map, entry_tabulated.
  destruct (Nat.ltb_spec i n); [apply dot_axis | now rewrite entry_past by lia].
Qed.

Lemma mix_identity n x : (forall i, (n <= i)%nat -> x @ i = 0) -> same (mix x (identity n)) x.
Proof.
  intros H c; rewrite !(dot_comm c), dot_mix; apply dot_eq; intro i.
  unfold times, identity; rewrite map_map, entry_tabulated.
  destruct (Nat.ltb_spec i n); [now rewrite dot_axis | rewrite H by lia; ring].
Qed.

Lemma dot_identity n c x : (length c <= n)%nat -> dot c (times (identity n) x) = dot c x.
Proof. intro H; rewrite <- dot_mix, !(dot_comm _ x); apply mix_identity; intros; apply entry_past; lia. Qed.

(** ** Bounds, entry by entry *)

Definition bounded (x y : vector) : Prop := forall i, Rabs (x @ i) <= y @ i.

Lemma abs_le a b : Rabs a <= b <-> - b <= a <= b.
Proof. unfold Rabs; destruct (Rcase_abs a); lra. Qed.

Lemma bounded_abs x : bounded x (abs x).
Proof. intro; rewrite entry_abs; lra. Qed.

Lemma bounded_nonnegative x y i : bounded x y -> 0 <= y @ i.
Proof. intro H; eapply Rle_trans; [apply Rabs_pos | apply H]. Qed.

Lemma bounded_wider x y z : bounded x y -> (forall i, y @ i <= z @ i) -> bounded x z.
Proof. intros H E i; eapply Rle_trans; [apply H | apply E]. Qed.

Lemma bounded_same x x' y : same x x' -> bounded x' y -> bounded x y.
Proof. intros E H i; now rewrite (proj1 (same_entries _ _) E). Qed.

Lemma bounded_add x y x' y' : bounded x y -> bounded x' y' -> bounded (add x x') (add y y').
Proof. intros H H' i; specialize (H i); specialize (H' i); rewrite !entry_add, abs_le in *; lra. Qed.

Lemma bounded_sub x y x' y' : bounded x y -> bounded x' y' -> bounded (sub x x') (add y y').
Proof. intros H H' i; specialize (H i); specialize (H' i); rewrite entry_sub, entry_add, abs_le in *; lra. Qed.

Lemma bounded_dot c d x y : bounded c d -> bounded x y -> Rabs (dot c x) <= dot d y.
Proof.
  intros Hc Hx.
  assert (H : forall i, Rabs (c @ i * x @ i) <= d @ i * y @ i).
  { intro; rewrite Rabs_mult; apply Rmult_le_compat; auto using Rabs_pos. }
  assert (dot c x <= dot d y /\ dot c (scale (-1) x) <= dot d y) as [above below].
  { split; apply dot_le; intro i; specialize (H i); rewrite abs_le in H; rewrite ?entry_scale; lra. }
  rewrite dot_scale_r in below; apply abs_le; lra.
Qed.

Lemma bounded_entries x eps : 0 <= eps -> dot x x <= eps * eps -> forall i, Rabs (x @ i) <= eps.
Proof. intros ? ? i; generalize (entry_below x i); rewrite abs_le; split; nra. Qed.

Lemma bounded_times M x y : bounded x y -> bounded (times M x) (times (map abs M) y).
Proof.
  intros H i; rewrite !entry_times; apply bounded_dot; auto.
  unfold row; rewrite (map_nth abs M []); apply bounded_abs.
Qed.

(** The step that leads to the inequality of Cauchy and Schwarz. *)
Lemma discriminant p q f : 0 <= p -> 0 <= q ->
  (forall a b, 0 <= a * a * (p * p) + 2 * a * b * f + b * b * (q * q)) -> Rabs f <= p * q.
Proof.
  intros [Hp | <-] Hq H.
  - assert (f * f <= (p * q) * (p * q)).
    { apply (Rmult_le_reg_l (p * p)); [nra | specialize (H f (- (p * p))); lra]. }
    assert (0 <= p * q) by nra; apply abs_le; split; nra.
  - specialize (H (- (q * q + 1)) f); assert (f * f <= 0) by nra; apply abs_le; split; nra.
Qed.
