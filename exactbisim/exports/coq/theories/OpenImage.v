(** * A step whose matrix is one to one takes open sets to open sets *)

From Exactbisim Require Export Vectors.
Local Open Scope R_scope.

Definition one_to_one (M : matrix) : Prop := forall x, length x = length M -> same (times M x) [] -> same x [].

(** Gaussian elimination: fewer equations than unknowns have a solution other than 0. *)
Lemma more_unknowns m : forall M : matrix, (length M < m)%nat ->
  exists x, length x = m /\ ~ same x [] /\ forall r, In r M -> dot r x = 0.
Proof.
  induction m as [|m IH]; intros M L; [lia|].
  destruct (Forall_Exists_dec (fun r => r @ 0 = 0) (fun r => Req_EM_T _ _) M) as [free | pivot].
  - exists (1 :: scale 0 (repeat 0 m)); repeat split.
    + unfold scale; simpl; now rewrite length_map, repeat_length.
    + intro H; specialize (H [1]); simpl in H; lra.
    + rewrite Forall_forall in free; intros r Hr; rewrite dot_cons, (free r Hr); by_linearity.
  - apply Exists_exists in pivot as (top & (before & after & ->)%in_split & pivot).
    set (eliminate r := sub (tl r) (scale (r @ 0 / top @ 0) (tl top))).
    destruct (IH (map eliminate (before ++ after))) as (x & Lx & nonzero & solves).
    { rewrite length_map, length_app in *; simpl in L; lia. }
    exists (- dot (tl top) x / top @ 0 :: x); repeat split; [simpl; lia | |].
    + rewrite same_entries in *; contradict nonzero; intro i; rewrite entry_nil; apply (nonzero (S i)).
    + intros r [-> | Hr]%in_elt_inv; rewrite dot_cons; [now field|].
      etransitivity; [|apply (solves _ (in_map eliminate _ _ Hr))]; unfold eliminate; linear; now field.
Qed.

Lemma onto M y : one_to_one M -> (length y <= length M)%nat -> exists x, length x = length M /\ same (times M x) y.
Proof.
  intros H L; set (equation i := y @ i :: row M i).
  destruct (more_unknowns (S (length M)) (map equation (seq 0 (length M)))) as ([|t x] & [= Lx] & nonzero & solves).
  { rewrite length_map, length_seq; lia. }
  assert (E : same (times M x) (scale (- t) y)).
  { apply same_entries; intro i; rewrite entry_times, entry_scale; destruct (Nat.lt_ge_cases i (length M)).
    - specialize (solves (equation i) ltac:(apply in_map, in_seq; lia)); simpl in solves; lra.
    - unfold row; rewrite nth_overflow, entry_past by lia; simpl; ring. }
  destruct (Req_EM_T t 0) as [-> | ?].
  - contradict nonzero; intro c; rewrite dot_cons, (H x Lx); [|intro; rewrite E]; by_linearity.
  - exists (scale (/ - t) x); split; [unfold scale; now rewrite length_map|].
    intro c; linear; rewrite E; linear; now field.
Qed.

Lemma preimages M T : one_to_one M -> Forall (fun y => length y <= length M)%nat T ->
  exists V, has_width (length M) V /\ forall c, same (times M (mix c V)) (mix c T).
Proof.
  intro H; induction 1 as [|y T L _ (V & wide & IH)].
  - exists []; split; [constructor | intros [|]; simpl; by_linearity].
  - destruct (onto M y H L) as (x & Lx & E); exists (x :: V); split; [now constructor|].
    intros [|a c] d; simpl; linear; now rewrite ?E, ?IH.
Qed.

Lemma entries_bounded x : exists K, 0 <= K /\ forall i, Rabs (x @ i) <= K.
Proof.
  induction x as [|a x (K & ? & IH)].
  - exists 0; split; [|intro; rewrite entry_nil, Rabs_R0]; lra.
  - exists (Rabs a + K); pose proof (Rabs_pos a); split; [lra|].
    intros [|i]; [|specialize (IH i)]; unfold entry in *; simpl; lra.
Qed.

Lemma mix_bounded V :
  exists K, 0 <= K /\ forall c e, (forall j, Rabs (c @ j) <= e) -> forall i, Rabs (mix c V @ i) <= e * K.
Proof.
  induction V as [|r V (K & ? & IH)].
  - exists 0; split; [lra|]; intros [|] e _ i; simpl; rewrite entry_nil, Rabs_R0; lra.
  - destruct (entries_bounded r) as (K' & ? & Hr); exists (K' + K); split; [lra|].
    intros [|a c] e small i; pose proof (small 0%nat) as first; simpl.
    + rewrite entry_nil, Rabs_R0 in *; nra.
    + specialize (IH c e (fun j => small (S j)) i); rewrite entry_add, entry_scale.
      eapply Rle_trans; [apply Rabs_triang|]; rewrite Rabs_mult; change (Rabs a <= e) in first.
      generalize (Hr i) (Rabs_pos a) (Rabs_pos (r @ i)); nra.
Qed.

Lemma open_image sys u x eps : well_formed sys -> one_to_one (A sys) -> length x = dimension sys -> 0 < eps ->
  exists delta, 0 < delta /\ forall y, close delta (step sys x u) y -> exists x', close eps x x' /\ y = step sys x' u.
Proof.
  intros formed H L ?; destruct (preimages _ (identity (dimension sys)) H) as (V & wide & inverse).
  { apply Forall_map, Forall_forall; intros i ?%in_seq; unfold axis, dimension in *.
    rewrite length_app, repeat_length; simpl; lia. }
  destruct (mix_bounded V) as (K & ? & bound); set (delta := eps / (K + 1)).
  assert (0 < delta) by (apply Rdiv_lt_0_compat; lra); assert (delta * (K + 1) = eps) by (unfold delta; field; lra).
  exists delta; split; auto; intros y [Ly near]; rewrite length_step in Ly by assumption.
  set (change := sub y (step sys x u)); exists (add x (mix change V)); repeat split.
  - rewrite length_add; generalize (length_mix _ change _ wide); unfold dimension in L; lia.
  - intro i; rewrite entry_add; replace (_ - _) with (mix change V @ i) by ring.
    eapply Rle_lt_trans; [apply (bound change delta) | lra]; intro j; unfold change; rewrite entry_sub; now left.
  - apply same_equal; [now rewrite length_step|]; intro c; unfold step; rewrite times_add, !dot_add_r, inverse.
    rewrite mix_identity; [unfold change; by_linearity|].
    intros i ?; apply entry_past; unfold change; rewrite length_sub, length_step by assumption; lia.
Qed.
