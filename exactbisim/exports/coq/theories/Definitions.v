(** * Classes that follow a machine meet the paper's definitions *)

From Exactbisim Require Export Vectors.
Local Open Scope R_scope.

Lemma representatives (X : nat -> set) count : (forall i, (i < count)%nat -> exists x, X i x) ->
  exists points, forall i, (i < count)%nat -> exists x, In x points /\ X i x.
Proof.
  induction count as [|count IH]; intro H; [exists []; lia|].
  destruct IH as [points IH], (H count) as [x Hx]; auto; exists (x :: points); intros i L.
  destruct (Nat.eq_dec i count) as [-> | ?]; [exists x | destruct (IH i) as (y & ? & ?); [lia | exists y]]; simpl; auto.
Qed.

Theorem bisimulation sys X M : well_formed sys -> follow sys X M -> bisimilar sys X M.
Proof.
  intros formed H; pose proof H as [two sized full opened apart sent]; unfold bisimilar.
  split; [easy|]; split; [easy|]; split; [split | split; [split|]].
  - intros x (i & ? & ?); eauto.
  - intros x us Hx Hu; revert x Hx; induction Hu as [|u us Hu _ IH]; auto.
    intros x (i & ? & ?); apply IH; eauto.
  - intros x y (i & ? & ? & ?); split; eauto.
  - intros x (i & ? & ?); eauto.
  - intros x y (i & ? & ? & ?); eauto.
  - intros x y z (i & Hi & ? & Hy) (j & Hj & Hy' & ?); destruct (apart j i y); eauto.
  - intros x y u Hu (i & Hi & Hx & Hy); exists (next M i u); repeat split; eapply sent; eauto.
  - assert (is_state M 0 /\ is_state M 1) as [first second] by (unfold is_state; lia).
    destruct (full _ first) as [x Hx], (full _ second) as [y Hy]; exists x, y; repeat split; eauto.
    intros (i & Hi & Hx' & Hy'); generalize (apart _ _ _ Hi first Hx' Hx) (apart _ _ _ Hi second Hy' Hy); lia.
  - destruct (representatives X _ full) as [points all]; exists points; intros x (i & Hi & Hx).
    destruct (all i Hi) as (y & ? & ?); eauto 6.
  - intros x (i & Hi & Hx); exists (X i); repeat split; eauto.
    intros y (j & Hj & Hx' & Hy) eps ?; rewrite (apart j i x) in Hy; auto; exists y; repeat split; auto.
    intro; now rewrite Rminus_diag_eq, Rabs_R0.
Qed.
