<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="mapk_feedback" name="MAPK cascade with feedback">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml">Three kinases, each activated by the one above it. Active ERK inhibits the activation of Raf.</p>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="EGF" name="Growth factor" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="Raf" name="Inactive Raf" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="Raf_a" name="Active Raf" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="MEK" name="Inactive MEK" compartment="cell" initialConcentration="2" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="MEK_a" name="Active MEK" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="ERK" name="Inactive ERK" compartment="cell" initialConcentration="2" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="ERK_a" name="Active ERK" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k1" value="1" constant="true"/>
      <parameter id="K1" value="0.5" constant="true"/>
      <parameter id="V2" value="0.5" constant="true"/>
      <parameter id="K2" value="0.5" constant="true"/>
      <parameter id="k3" value="2" constant="true"/>
      <parameter id="K3" value="0.5" constant="true"/>
      <parameter id="V4" value="1" constant="true"/>
      <parameter id="K4" value="0.5" constant="true"/>
      <parameter id="k5" value="2" constant="true"/>
      <parameter id="K5" value="0.5" constant="true"/>
      <parameter id="V6" value="1" constant="true"/>
      <parameter id="K6" value="0.5" constant="true"/>
      <parameter id="Ki" value="1" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="R1" name="Activation of Raf" reversible="false">
        <listOfReactants>
          <speciesReference species="Raf" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Raf_a" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="EGF"/>
          <modifierSpeciesReference species="ERK_a"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <divide/>
                <apply>
                  <times/>
                  <ci> k1 </ci>
                  <ci> EGF </ci>
                  <ci> Raf </ci>
                </apply>
                <apply>
                  <plus/>
                  <ci> K1 </ci>
                  <ci> Raf </ci>
                </apply>
              </apply>
              <apply>
                <plus/>
                <cn type="integer"> 1 </cn>
                <apply>
                  <divide/>
                  <ci> ERK_a </ci>
                  <ci> Ki </ci>
                </apply>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R2" name="Inactivation of Raf" reversible="false">
        <listOfReactants>
          <speciesReference species="Raf_a" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Raf" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> V2 </ci>
                <ci> Raf_a </ci>
              </apply>
              <apply>
                <plus/>
                <ci> K2 </ci>
                <ci> Raf_a </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R3" name="Activation of MEK" reversible="false">
        <listOfReactants>
          <speciesReference species="MEK" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="MEK_a" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="Raf_a"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> k3 </ci>
                <ci> Raf_a </ci>
                <ci> MEK </ci>
              </apply>
              <apply>
                <plus/>
                <ci> K3 </ci>
                <ci> MEK </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R4" name="Inactivation of MEK" reversible="false">
        <listOfReactants>
          <speciesReference species="MEK_a" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="MEK" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> V4 </ci>
                <ci> MEK_a </ci>
              </apply>
              <apply>
                <plus/>
                <ci> K4 </ci>
                <ci> MEK_a </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R5" name="Activation of ERK" reversible="false">
        <listOfReactants>
          <speciesReference species="ERK" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="ERK_a" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="MEK_a"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> k5 </ci>
                <ci> MEK_a </ci>
                <ci> ERK </ci>
              </apply>
              <apply>
                <plus/>
                <ci> K5 </ci>
                <ci> ERK </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R6" name="Inactivation of ERK" reversible="false">
        <listOfReactants>
          <speciesReference species="ERK_a" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="ERK" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> V6 </ci>
                <ci> ERK_a </ci>
              </apply>
              <apply>
                <plus/>
                <ci> K6 </ci>
                <ci> ERK_a </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
