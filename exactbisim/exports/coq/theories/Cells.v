(** * The checker of cells, and the one theorem from which all claims follow

    The cells live in the coordinates y = out x. For a plain certificate y is x, and the region is the whole space. *)

From Exactbisim Require Export Verdict Definitions Separation.
Local Open Scope exact_scope.

Record cells_proof (c : cells) := {
  rate_of_A : Q; rules_of_norm : norm_rules (cell_norm c); closure_terms : nat; separating : trees }.

Definition check_cells (p : box) (eps : Q) (c : cells) (M : machine) (proof : cells_proof c) : verdict :=
  let (gamma, rules, terms, t) := proof in
  require rule_format : has_shapes p ;;
  require rule_radius : has_radii p ;;
  require rule_partition : is_partition p c ;;
  require rule_successor : has_successors p c M ;;
  require rule_norm : is_norm rules (box_dimension p) ;;
  let b := bounds_of rules in
  let alpha := alpha_of p b in
  require rule_contraction : (0 <? gamma) && (gamma + alpha <? 1) ;;
  require rule_contraction : is_contracting rules (qA (midpoint p)) gamma ;;
  require rule_closure : is_closed p c b gamma alpha (beta_of p b eps) terms ;;
  require rule_separation : is_separated p c b gamma t ;;
  Accepted.

Local Open Scope R_scope.

(** In the region, [out] of the system's state moves as the box p does, with a disturbance of at most [eps]. *)
Record observed (sys : system) (region : set) (out : vector -> vector) (p : box) (eps : Q) : Prop := {
  out_linear : is_linear out;
  same_inputs : forall u, is_input sys u <-> is_input (model p) u;
  region_open : is_open region;
  region_in_state_space : forall x, region x -> length x = dimension sys;
  region_holds_zero : exists x, region x /\ same x [];
  region_steps : forall x u, region x -> is_input sys u ->
    region (step sys x u) /\ moves p eps u (out x) (out (step sys x u)) }.

Theorem cells_follow p eps c M proof sys region out :
  check_cells p eps c M proof = Accepted -> observed sys region out p eps ->
  follow_openly sys (fun b x => region x /\ in_block (midpoint p) c b (out x)) M.
Proof.
  destruct proof as [gamma rules terms t]; unfold check_cells; cbv zeta; intros H [lin alike opened sized zero steps].
  accepted H as shapes; accepted H as radii_ok; accepted H as blocks_ok; accepted H as sent; accepted H as normed.
  accepted H as stable; accepted H as contracting; accepted H as closed; accepted H as separated.
  pose proof (norm _ _ _ normed) as Hb; pose proof (is_seminorm _ _ _ Hb) as HN.
  assert (rate : 0 < real gamma < 1).
  { assert (0 <= real (alpha_of p (bounds_of rules))) by apply largest_nonnegative; passed; lra. }
  assert (square : has_width (box_dimension p) (real_matrix (qA (midpoint p)))).
  { unfold has_shapes in shapes; passed; now apply is_wide_spec. }
  pose proof (contraction _ _ _ _ _ normed square (Rlt_le _ _ (proj1 rate)) contracting) as HA.
  assert (count : states M = length (blocks c)) by apply Nat.eqb_eq, (andb_prop _ _ sent).
  destruct (partition_sizes blocks_ok) as (positive & two & _).
  assert (next_cell : forall x u w, region x -> is_word p (u :: w) -> (length w <= depth c)%nat ->
    in_cell (midpoint p) c w (out x) ->
    region (step sys x u) /\ in_cell (midpoint p) c (firstn (depth c) (u :: w)) (out (step sys x u))).
  { intros x u w Hx Hw L inside; destruct (steps x u Hx) as [? moved]; [apply alike, (Forall_inv Hw)|].
    split; auto; now apply (closure Hb rate HA _ _ _ _ _ _ _ closed Hw L moved). }
  apply open_classes_follow; unfold is_state; rewrite count; auto.
  - intros i x _ []; auto.
  - (* The letters of a word lead from 0 into its cell. *)
    intros i (w & Hw)%(Words.partition blocks_ok).
    enough (exists x, region x /\ in_cell (midpoint p) c w (out x)) as (x & ? & ?).
    { exists x; rewrite (in_block_iff blocks_ok); eauto. }
    destruct Hw as (Hw & L%Nat.eq_le_incl & _); induction w as [|u w IH]; simpl in L.
    + destruct zero as (x & ? & E); exists x; split; auto; eapply Rle_lt_trans; [apply (norm_zero HN) | exact positive].
      intro d; simpl; linear; rewrite (lin x 0 x 0 x); [|intro d'; rewrite E]; by_linearity.
    + destruct IH as (x & Hx & inside); [apply (Forall_inv_tail Hw) | lia |]; exists (step sys x u).
      rewrite <- (firstn_all2 (u :: w) L); apply next_cell; auto; lia.
  - intros i _; apply open_meet; auto; intros x (w & head & ? & ? & ? & ? & inside).
    destruct (ball_open _ _ _ _ HN lin x inside) as (e & ? & near); exists e; split; auto.
    intros y Hy%near; now exists w, head.
  - intros i j x _ _ [_ (w & Hw & inside)%(in_block_iff blocks_ok)] [_ (w' & Hw' & inside')%(in_block_iff blocks_ok)].
    assert (ordered : forall i j w w', belongs p c i w -> belongs p c j w' ->
      in_cell (midpoint p) c w (out x) -> in_cell (midpoint p) c w' (out x) -> ~ (i < j)%nat).
    { intros a a' v v' Hv Hv' near near' L; unfold in_cell in near, near'.
      pose proof (separation Hb rate HA square _ _ _ _ _ _ blocks_ok separated L Hv Hv') as far.
      pose proof (norm_sub HN (sub (out x) (centre (model p) v')) (sub (out x) (centre (model p) v))) as triangle.
      specialize (triangle (offset p v v') ltac:(by_linearity)); lra. }
    generalize (ordered _ _ _ _ Hw Hw' inside inside') (ordered _ _ _ _ Hw' Hw inside' inside); lia.
  - intros i u x _ Hu%alike [Hx (w & Hw & inside)%(in_block_iff blocks_ok)].
    pose proof (successor blocks_ok _ _ _ _ sent Hu Hw) as Hw'.
    split; [apply (in_some_block _ _ _ (proj2 (proj2 Hw')))|].
    destruct Hw as (Hw & L%Nat.eq_le_incl & _), (next_cell x u w); auto.
    rewrite (in_block_iff blocks_ok); eauto.
Qed.

Definition holds_in (p : box) (X : system -> nat -> set) (M : machine) : Prop :=
  for_all_in p (fun sys => bisimilar sys (X sys) M).

Theorem cells_sound p c M proof :
  check_cells p 0 c M proof = Accepted -> holds_in p (fun _ => classes_of (midpoint p) c) M.
Proof.
  intro accepted; pose proof accepted as H; destruct proof; unfold check_cells in H.
  accepted H as shapes; accepted H as radii_ok; split; [now apply radius|]; intros sys Hsys.
  pose proof (member_well_formed Hsys shapes) as formed; apply bisimulation; auto.
  apply (cells_follow _ _ _ _ _ sys (fun x => length x = box_dimension p) (fun x => x) accepted).
  split; [easy | apply (member_inputs Hsys) | apply open_space | | apply zeros |].
  - now rewrite (member_dimension Hsys).
  - intros x u L _; split; [now rewrite length_step, (member_dimension Hsys) | now apply member_moves].
Qed.
